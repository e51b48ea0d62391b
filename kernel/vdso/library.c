/* The vDSO's code. It runs in user mode, and is linked separately from the kernel. */
#include "kernel/arch/cpu.h"
#include "kernel/arch/vdso.h"
#include "kernel/syscall/clocks.h"
#include "kernel/syscall/time.h"
#include "kernel/vdso/vdso.h"

/* library.ld defines its address. */
extern const struct vdso_data vdso_data __attribute__((visibility("hidden")));

int VDSO_NAME(clock_gettime)(int clock, struct timespec *out);
int VDSO_NAME(gettimeofday)(struct timeval *out, void *zone);

/*
 * The kernel sets the data only once. The barrier keeps the other fields from being read earlier.
 */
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

/* The signal trampoline. Unwinders recognise its instructions, and also read the one before. */
__asm__(".pushsection .text; nop; .globl signal_return; signal_return: " VDSO_SIGNAL_RETURN
	"; .popsection");
