/*
 * The clock source on x86-64. The clock starts on the ACPI PM timer, whose rate is fixed, with the
 * date from the CMOS RTC. The TSC is much faster to read, and programs can read it too. It takes
 * over once it has been calibrated in the background, about 0.1 s after boot under QEMU.
 */
#include "kernel/arch/clock.h"
#include "kernel/arch/clockevent.h"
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
#define MIN_INTERVAL_NS (20 * NS_PER_MS)
#define MAX_INTERVAL_NS (4 * NS_PER_S) /* does not overflow when shifted by SCALE_SHIFT */
#define PRECISION 10000		       /* calibrate to one part in this many */

/* A simultaneous reading of both clocks. `count` is accurate to plus or minus `uncertainty`. */
struct sample {
	uint64_t ns, count, uncertainty;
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

/* Returns the best of several tries, because an emulator may be delayed at any instruction. */
static struct sample take_sample(void)
{
	struct sample best = { .uncertainty = UINT64_MAX };

	for (int i = 0; i < SAMPLE_TRIES; i++) {
		uint64_t before = cpu_timestamp(), ns = acpi_now_ns();
		uint64_t uncertainty = (cpu_timestamp() - before) / 2;

		if (uncertainty < best.uncertainty)
			best = (struct sample){ ns, before + uncertainty, uncertainty };
	}
	return best;
}

/* Two consecutive intervals must agree, because the ACPI timer may wrap unnoticed in one. */
static void calibrate_tsc(void)
{
	static struct sample start;
	static uint64_t last_rate;
	struct sample end = take_sample();
	uint64_t counts = end.count - start.count, rate = 0;

	if (start.count && end.ns - start.ns < MAX_INTERVAL_NS) {
		if (start.uncertainty + end.uncertainty >= counts / PRECISION)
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
	if (cpu.invariant_tsc && now_ns >= next_sample_ns) {
		next_sample_ns = now_ns + MIN_INTERVAL_NS;
		calibrate_tsc();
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

/* Returns the RTC's time in seconds since 1970. It is correct for the years 2000 to 2099. */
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
