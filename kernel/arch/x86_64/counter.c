/*
 * The clock starts on the ACPI timer, whose rate is fixed, from the date that the CMOS clock gives.
 * The time stamp counter is far quicker to read, also for programs, and takes over once its rate
 * has been learnt in passing: a tenth of a second after the boot under QEMU.
 */
#include "kernel/arch/alarm.h"
#include "kernel/arch/clock.h"
#include "kernel/arch/cpu.h"
#include "kernel/arch/io.h"
#include "kernel/arch/x86_64/acpi.h"

#define RTC_INDEX 0x70
#define RTC_DATA 0x71
#define RTC_BINARY BIT(2)
enum {
	RTC_SECOND = 0,
	RTC_MINUTE = 2,
	RTC_HOUR = 4,
	RTC_DAY = 7,
	RTC_MONTH,
	RTC_YEAR,
	RTC_B = 11
};

#define SAMPLE_TRIES 4
#define LEAST_INTERVAL_NS (20 * NS_PER_MS)
#define LONGEST_INTERVAL_NS (4 * NS_PER_S) /* fits when shifted by SCALE_SHIFT */
#define PRECISION 10000			   /* one part in this many */

/* Both clocks at one moment. The count may be wrong by `doubt` either way. */
struct sample {
	uint64_t ns, count, doubt;
};

static uint64_t ticks;
static uint32_t last_count;

static uint64_t acpi_now_ns(void)
{
	uint32_t count = acpi_timer_read();

	ticks += (count - last_count) & ACPI_TIMER_MASK;
	last_count = count;
	return ticks / ACPI_TIMER_HZ * NS_PER_S + ticks % ACPI_TIMER_HZ * NS_PER_S / ACPI_TIMER_HZ;
}

/* The best of a few, as an emulator may be held up at any instruction. */
static struct sample take_sample(void)
{
	struct sample best = { .doubt = UINT64_MAX };

	for (int i = 0; i < SAMPLE_TRIES; i++) {
		uint64_t before = cpu_timestamp(), ns = acpi_now_ns();
		uint64_t doubt = (cpu_timestamp() - before) / 2;

		if (doubt < best.doubt)
			best = (struct sample){ ns, before + doubt, doubt };
	}
	return best;
}

/* Two intervals in a row must agree: in one, the ACPI timer might have wrapped unseen. */
static void learn_rate(void)
{
	static struct sample start;
	static uint64_t last_rate;
	struct sample end = take_sample();
	uint64_t counts = end.count - start.count, rate = 0;

	if (start.count && end.ns - start.ns < LONGEST_INTERVAL_NS) {
		if (start.doubt + end.doubt >= counts / PRECISION)
			return;
		rate = ((end.ns - start.ns) << SCALE_SHIFT) / counts;
	}
	if (MAX(rate, last_rate) - MIN(rate, last_rate) < 2 * rate / PRECISION) {
		uint64_t now_ns = acpi_now_ns();

		clock_set_scale((struct counter_scale){ cpu_timestamp(), now_ns, rate });
	}
	last_rate = rate;
	start = end;
}

uint64_t clock_now_ns(void)
{
	static uint64_t next_sample_ns;
	uint64_t now_ns;

	if (clock_scale.ns_per_count)
		return counter_to_ns(&clock_scale, cpu_timestamp());
	now_ns = acpi_now_ns();
	if (cpu.steady_timestamp && now_ns >= next_sample_ns) {
		next_sample_ns = now_ns + LEAST_INTERVAL_NS;
		learn_rate();
	}
	return now_ns;
}

uint64_t clock_resolution_ns(void)
{
	return DIV_ROUND_UP(NS_PER_S, ACPI_TIMER_HZ);
}

static unsigned rtc_read(uint8_t reg, bool binary)
{
	unsigned value;

	io_write8(RTC_INDEX, reg);
	value = io_read8(RTC_DATA);
	return binary ? value : value / 16 * 10 + value % 16;
}

/* Right for the years 2000 to 2099. */
static uint64_t rtc_seconds(void)
{
	static const uint16_t days_before[] = { 0,   31,  59,  90,  120, 151,
						181, 212, 243, 273, 304, 334 };
	bool binary = rtc_read(RTC_B, true) & RTC_BINARY;
	uint64_t years = 30 + rtc_read(RTC_YEAR, binary);
	unsigned month = (rtc_read(RTC_MONTH, binary) - 1) % 12;
	uint64_t leap_days = (years + (month >= 2 ? 2 : 1)) / 4;
	uint64_t days =
		years * 365 + leap_days + days_before[month] + rtc_read(RTC_DAY, binary) - 1;

	return ((days * 24 + rtc_read(RTC_HOUR, binary)) * 60 + rtc_read(RTC_MINUTE, binary)) * 60 +
	       rtc_read(RTC_SECOND, binary);
}

uint64_t counter_init(void)
{
	last_count = acpi_timer_read();
	return rtc_seconds() * NS_PER_S;
}
