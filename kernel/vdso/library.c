/*
 * The vDSO's code. It runs in user mode, and is linked separately from the kernel. It has no unwind
 * tables, so a debugger finds its caller only if it leaves the stack and frame pointers alone.
 */
#include "kernel/arch/cpu.h"
#include "kernel/arch/vdso.h"
#include "kernel/syscall/clocks.h"
#include "kernel/syscall/time.h"
#include "kernel/vdso/data.h"

/* library.ld defines their addresses. */
extern const struct vdso_data vdso_data __attribute__((visibility("hidden")));
extern union vdso_spending vdso_spending __attribute__((visibility("hidden")));

int VDSO_NAME(clock_gettime)(int clock, struct timespec *out);
int VDSO_NAME(gettimeofday)(struct timeval *out, void *zone);

/* The kernel sets the scale only once. The barrier keeps its fields from being read earlier. */
static inline bool read_real_clock(bool wall, struct timespec *now)
{
	if (!vdso_data.scale.ns_per_count)
		return false;
	__asm__ volatile("" ::: "memory");
	*now = timespec_of(counter_to_ns(&vdso_data.scale, cpu_timestamp()) +
			   (wall ? vdso_data.boot_date_ns : 0));
	return true;
}

/* The exchange fails if the kernel has been entered meanwhile, and so has replaced the budget. */
static inline bool read_virtual_clock(bool wall, struct timespec *now)
{
	const struct vdso_budget *budget = &vdso_data.budget;
	const struct vdso_time *start = wall ? &budget->wall : &budget->since_boot;
	uint64_t before = *(volatile uint64_t *)&vdso_spending.word, after;

	__asm__ volatile("" ::: "memory");
	after = before + budget->reading_ns;
	if ((uint32_t)after > budget->total_ns)
		return false;
	*now = (struct timespec){ (int64_t)start->seconds, (int64_t)start->ns + (uint32_t)after };
	return __sync_bool_compare_and_swap(&vdso_spending.word, before, after);
}

/* Returns false if the reading needs a system call. */
static inline __attribute__((always_inline)) bool read_clock(bool wall, struct timespec *now)
{
	return vdso_data.budget.reading_ns ? read_virtual_clock(wall, now)
					   : read_real_clock(wall, now);
}

int VDSO_NAME(clock_gettime)(int clock, struct timespec *out)
{
	struct timespec now;

	if (!clock_counts_time(clock) || !read_clock(clock_is_wall(clock), &now))
		return vdso_syscall(SYS_CLOCK_GETTIME, clock, (long)out);
	*out = now;
	return 0;
}

int VDSO_NAME(gettimeofday)(struct timeval *out, void *zone)
{
	struct timespec now;

	if (!out || zone || !read_clock(true, &now))
		return vdso_syscall(SYS_GETTIMEOFDAY, (long)out, (long)zone);
	*out = (struct timeval){ now.tv_sec, (int64_t)((uint64_t)now.tv_nsec / NS_PER_US) };
	return 0;
}

/* The signal trampoline. Unwinders recognise its instructions, and also read the one before. */
__asm__(".pushsection .text; nop; .globl signal_return; signal_return: " VDSO_SIGNAL_RETURN
	"; .popsection");
