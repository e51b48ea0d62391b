/* Compares the vDSO's clock, which the C library reads, with the system call's. */
#include <stdint.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <unistd.h>

#include "tests/vm/guest/check.h"

#define PATIENCE_NS (30 * NS_PER_S)

static uint64_t kernel_ns(clockid_t clock)
{
	struct timespec now;

	CHECK_OK(syscall(SYS_clock_gettime, clock, &now));
	return now.tv_sec * NS_PER_S + now.tv_nsec;
}

static uint64_t library_ns(clockid_t clock)
{
	struct timespec now;

	CHECK_OK(clock_gettime(clock, &now));
	return now.tv_sec * NS_PER_S + now.tv_nsec;
}

static void compare_clocks(void)
{
	for (clockid_t clock = CLOCK_REALTIME; clock <= CLOCK_BOOTTIME; clock++) {
		uint64_t before = kernel_ns(clock), now = library_ns(clock);

		CHECK(before <= now && now <= kernel_ns(clock));
	}
}

/* The third word of vdso_data is the counter's rate. It is nonzero once the vDSO can use it. */
static void wait_for_the_counter(void)
{
	const volatile uint64_t *data = (void *)(getauxval(AT_SYSINFO_EHDR) - PAGE_BYTES);
	uint64_t deadline_ns = kernel_ns(CLOCK_MONOTONIC) + PATIENCE_NS;

	while (!data[2]) {
		compare_clocks();
		CHECK(kernel_ns(CLOCK_MONOTONIC) < deadline_ns);
	}
}

static void every_clock_lies_between_two_of_the_kernels_readings(void)
{
	wait_for_the_counter();
	for (int i = 0; i < 1000; i++)
		compare_clocks();
}

static void the_time_of_day_does_too(void)
{
	struct timeval now;
	uint64_t before_us, now_us;

	wait_for_the_counter();
	before_us = kernel_ns(CLOCK_REALTIME) / NS_PER_US;
	CHECK_OK(gettimeofday(&now, NULL));
	now_us = now.tv_sec * (NS_PER_S / NS_PER_US) + now.tv_usec;
	CHECK(before_us <= now_us && now_us <= kernel_ns(CLOCK_REALTIME) / NS_PER_US);
}

static void no_program_can_write_to_it(void)
{
	char *code = (char *)getauxval(AT_SYSINFO_EHDR);

	CHECK(!memcmp(code, "\177ELF", 4));
	CHECK_ERRNO(mprotect(code, PAGE_BYTES, PROT_WRITE), EACCES);
	CHECK_ERRNO(mprotect(code - PAGE_BYTES, PAGE_BYTES, PROT_WRITE), EACCES);
	CHECK_ERRNO(syscall(SYS_clock_gettime, CLOCK_MONOTONIC, code - PAGE_BYTES), EFAULT);
}

static const struct test_case cases[] = {
	CASE(every_clock_lies_between_two_of_the_kernels_readings),
	CASE(the_time_of_day_does_too),
	CASE(no_program_can_write_to_it),
};

int main(int argc, char **argv)
{
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
