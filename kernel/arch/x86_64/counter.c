/* The clock counts the ACPI timer's ticks, from the date that the CMOS clock gives. */
#include "kernel/arch/alarm.h"
#include "kernel/arch/clock.h"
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

static uint64_t ticks;
static uint32_t last_count;

uint64_t clock_now_ns(void)
{
	uint32_t count = acpi_timer_read();

	ticks += (count - last_count) & ACPI_TIMER_MASK;
	last_count = count;
	return ticks / ACPI_TIMER_HZ * NS_PER_S + ticks % ACPI_TIMER_HZ * NS_PER_S / ACPI_TIMER_HZ;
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
