/* The vDSO itself. It runs in programs, and is no part of the kernel's link. */
#include "kernel/arch/cpu.h"
#include "kernel/arch/vdso.h"
#include "kernel/syscall/clocks.h"
#include "kernel/syscall/time.h"
#include "kernel/vdso/vdso.h"

/* library.ld places it. */
extern const struct vdso_data vdso_data __attribute__((visibility("hidden")));

int VDSO_NAME(clock_gettime)(int clock, struct timespec *out);
int VDSO_NAME(gettimeofday)(struct timeval *out, void *zone);

/* The kernel sets the data once, and the rest is read only after this has seen that. */
static bool can_read_clock(void)
{
	bool known = vdso_data.scale.ns_per_count;

	__asm__ volatile("" ::: "memory");
	return known;
}

static uint64_t now_ns(bool wall)
{
	return counter_to_ns(&vdso_data.scale, cpu_timestamp()) +
	       (wall ? vdso_data.boot_date_ns : 0);
}

int VDSO_NAME(clock_gettime)(int clock, struct timespec *out)
{
	if ((unsigned)clock > CLOCK_BOOTTIME || clock == CLOCK_PROCESS_CPUTIME_ID ||
	    clock == CLOCK_THREAD_CPUTIME_ID || !can_read_clock())
		return vdso_syscall(SYS_CLOCK_GETTIME, clock, (long)out);
	*out = timespec_of(now_ns(clock_is_wall(clock)));
	return 0;
}

int VDSO_NAME(gettimeofday)(struct timeval *out, void *zone)
{
	if (!out || zone || !can_read_clock())
		return vdso_syscall(SYS_GETTIMEOFDAY, (long)out, (long)zone);
	*out = timeval_of(now_ns(true));
	return 0;
}

/* Unwinders know a signal's frame by these instructions, and look at the one before them too. */
__asm__(".pushsection .text; nop; .globl signal_return; signal_return: " VDSO_SIGNAL_RETURN
	"; .popsection");
