/*
 * The one-shot timer on x86-64: the 8254 PIT, or the local APIC timer if the PIT or the 8259s are
 * missing.
 *
 * The APIC timer's rate is unknown, and boot does not wait to calibrate it. The kernel starts with
 * a rate that is certainly too low, so the first interrupts come early. Each interrupt then gives a
 * better lower bound for the rate.
 */
#include "kernel/arch/clockevent.h"

#include "boot/refuse.h"
#include "kernel/arch/clock.h"
#include "kernel/arch/io.h"
#include "kernel/arch/x86_64/controllers.h"
#include "kernel/lib/log.h"

#define PIT_LINE 0
#define PIT_COUNTER 0x40
#define PIT_COMMAND 0x43
#define PIT_LATCH 0x00
#define PIT_ONE_SHOT 0x30
#define PIT_HZ 1193182
#define PIT_TRIAL_NS (5 * NS_PER_US)

#define LAPIC_MIN_KHZ 1000
#define LONG_DELAY_NS (CLOCKEVENT_MAX_NS / 2)

static void (*timer_handler)(void);
static bool uses_pit;

static struct {
	uint64_t rate_khz;
	uint64_t start_ns; /* when the timer was last started with `count` */
	uint32_t count;
} lapic = { .rate_khz = LAPIC_MIN_KHZ };

static void pit_start(uint16_t count)
{
	io_write8(PIT_COMMAND, PIT_ONE_SHOT);
	io_write8(PIT_COUNTER, (uint8_t)count);
	io_write8(PIT_COUNTER, (uint8_t)(count >> 8));
}

static unsigned pit_read_after_pause(void)
{
	uint64_t end_ns = clock_now_ns() + PIT_TRIAL_NS;
	unsigned low;

	while (clock_now_ns() < end_ns)
		continue;
	io_write8(PIT_COMMAND, PIT_LATCH);
	low = io_read8(PIT_COUNTER);
	return low | io_read8(PIT_COUNTER) << 8;
}

/* Recent chipsets keep the 8254's registers but stop its clock. */
static bool pit_counts(void)
{
	unsigned first;

	pit_start(UINT16_MAX);
	first = pit_read_after_pause();
	return pit_read_after_pause() != first;
}

static void pit_fired(void *context)
{
	timer_handler();
}

static void lapic_fired(void *context)
{
	/* Read in this order, so that a delay can only make the rate too low, never too high. */
	uint64_t counted = lapic.count - lapic_timer_remaining();
	uint64_t elapsed_ns = clock_now_ns() - lapic.start_ns + 1;
	uint64_t rate_khz = counted * NS_PER_MS / elapsed_ns;

	/* A long delay may also lower the rate, so that one bad clock reading is not permanent. */
	lapic.rate_khz =
		MAX(rate_khz, elapsed_ns >= LONG_DELAY_NS ? LAPIC_MIN_KHZ : lapic.rate_khz);
	timer_handler();
}

void clockevent_set(uint64_t now_ns, uint64_t delay_ns)
{
	if (uses_pit) {
		pit_start((uint16_t)(delay_ns * PIT_HZ / NS_PER_S + 2));
		return;
	}
	lapic.start_ns = now_ns;
	lapic.count = (uint32_t)MIN(delay_ns * lapic.rate_khz / NS_PER_MS + 1, UINT32_MAX);
	lapic_timer_start(lapic.count);
}

void clockevent_init(void (*handler)(void))
{
	int vector;

	timer_handler = handler;
	uses_pit = irq_uses_pic() && pit_counts();
	if (uses_pit) {
		irq_attach_line(PIT_LINE, pit_fired, &uses_pit);
		return;
	}
	vector = irq_attach_local(lapic_fired, &lapic);
	if (vector < 0)
		boot_refuse("it has neither an 8254 timer nor a local APIC");
	lapic_timer_init((unsigned)vector);
	log_info("timer: the local APIC's");
}
