/* The clock source on arm64 and riscv64: the CPU's time counter, with the date from the RTC. */
#include "kernel/arch/virt/counter.h"

#include "boot/refuse.h"
#include "boot/virt/machine.h"
#include "drivers/io.h"
#include "kernel/arch/clock.h"
#include "kernel/arch/clockevent.h"
#include "kernel/arch/cpu.h"
#include "kernel/mm/vmap.h"
#include "kernel/time/time.h"

static uint64_t hz;

uint64_t clock_now_ns(void)
{
	return counter_to_ns(&clock_scale, cpu_timestamp());
}

uint64_t clock_resolution_ns(void)
{
	return DIV_ROUND_UP(NS_PER_S, hz);
}

uint64_t counter_after(uint64_t delay_ns)
{
	return cpu_timestamp() + delay_ns * hz / NS_PER_S + 2;
}

uint64_t counter_read_virtual(void)
{
	uint64_t now_ns;

	time_note_reading();
	now_ns = time_now_ns();
	return now_ns / NS_PER_S * hz + now_ns % NS_PER_S * hz / NS_PER_S;
}

/*
 * A PL031 counts seconds. A Goldfish RTC counts nanoseconds, and its low half must be read first.
 */
static uint64_t read_date_ns(void)
{
	uint32_t __iomem *rtc =
		virt.rtc.address ? vmap_registers(virt.rtc.address, sizeof(uint64_t)) : NULL;
	uint64_t low, date_ns;

	if (!rtc)
		return 0;
	low = mmio_read32(rtc);
	date_ns = virt.rtc.kind == RTC_PL031 ? low * NS_PER_S
					     : (uint64_t)mmio_read32(rtc + 1) << 32 | low;
	vmap_free_registers(rtc);
	return date_ns;
}

uint64_t counter_init(void)
{
	hz = counter_hz();
	if (!hz)
		boot_refuse("nothing says how fast its counter runs");
	clock_set_scale(
		(struct counter_scale){ cpu_timestamp(), 0, (NS_PER_S << SCALE_SHIFT) / hz });
	return read_date_ns();
}
