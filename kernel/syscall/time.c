/* The system calls for clocks, sleeping and CPU time. */
#include "kernel/syscall/time.h"

#include "kernel/arch/clock.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/user.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/clocks.h"
#include "kernel/syscall/syscall.h"
#include "kernel/time/time.h"
#include "kernel/time/virtual.h"

#define RUSAGE_CHILDREN (-1)
#define RUSAGE_THREAD 1

uint64_t deadline_after(uint64_t ns)
{
	return ns == NEVER || add_overflows(ns, time_now_ns(), &ns) ? NEVER : ns;
}

uint64_t time_until(uint64_t deadline_ns)
{
	uint64_t now_ns = time_now_ns();

	return deadline_ns - MIN(deadline_ns, now_ns);
}

static int owner_of(int clock)
{
	return ~clock / CPU_CLOCK_ID_STEP;
}

int cpu_clock_read(int clock, uint64_t *ns)
{
	const struct thread *thread =
		clock & CPU_CLOCK_OF_THREAD ? thread_find(owner_of(clock)) : NULL;
	const struct process *process =
		clock & CPU_CLOCK_OF_THREAD ? NULL : process_find(owner_of(clock));

	if (!thread && !process)
		return -EINVAL;
	*ns = thread ? thread->cpu_ns : process->cpu_ns;
	return 0;
}

int clock_resolve(int *clock)
{
	bool own = *clock < 0 ? !owner_of(*clock)
			      : *clock == CLOCK_PROCESS_CPUTIME_ID ||
					*clock == CLOCK_THREAD_CPUTIME_ID;
	bool of_thread =
		*clock < 0 ? *clock & CPU_CLOCK_OF_THREAD : *clock == CLOCK_THREAD_CPUTIME_ID;
	uint64_t ns;

	if (*clock > CLOCK_BOOTTIME || (*clock < 0 && (*clock & CPU_CLOCK_KIND) == CPU_CLOCK_KIND))
		return -EINVAL;
	if (own)
		*clock = of_thread ? process_clock(current->tid) | CPU_CLOCK_OF_THREAD
				   : process_clock(current->process->pid);
	return clock_is_cpu(*clock) ? cpu_clock_read(*clock, &ns) : 0;
}

SYSCALL(clock_gettime, int clock, struct timespec __user *out)
{
	uint64_t ns = 0;

	time_note_reading();
	if (clock_resolve(&clock))
		return -EINVAL;
	if (!clock_is_cpu(clock))
		return timespec_to_user(out, clock_is_wall(clock) ? time_wall_ns() : time_now_ns());
	sched_account();
	cpu_clock_read(clock, &ns);
	return timespec_to_user(out, ns);
}

SYSCALL(clock_getres, int clock, struct timespec __user *out)
{
	uint64_t resolution_ns = time_is_virtual ? 1 : clock_resolution_ns();

	if (clock_resolve(&clock))
		return -EINVAL;
	return out ? timespec_to_user(out, resolution_ns) : 0;
}

SYSCALL(gettimeofday, struct timeval __user *out, void __user *zone)
{
	const int32_t utc[2] = { 0 };
	uint64_t now_ns;

	time_note_reading();
	now_ns = time_wall_ns();
	if (zone && copy_to_user(zone, utc, sizeof(utc)))
		return -EFAULT;
	return out ? timeval_to_user(out, now_ns) : 0;
}

SYSCALL(time, long __user *out)
{
	long seconds;

	time_note_reading();
	seconds = (long)(time_wall_ns() / NS_PER_S);
	return out && copy_to_user(out, &seconds, sizeof(seconds)) ? -EFAULT : seconds;
}

/* The process that controls the virtual clock would wait for itself, so it sleeps in real time. */
static int sleep_until(struct deadline deadline)
{
	uint64_t deadline_ns = deadline.is_date ? time_from_wall(deadline.ns) : deadline.ns,
		 real_ns;

	if (!time_is_virtual || !clock_is_controlled_by(current->process) ||
	    add_overflows(clock_now_ns(), time_until(deadline_ns), &real_ns))
		return wait_until(NULL, deadline);
	return wait_for_device(NULL, real_ns);
}

SYSCALL(clock_nanosleep, int clock, int flags, const struct timespec __user *time,
	struct timespec __user *left)
{
	uint64_t ns;
	int error = clock_counts_time(clock) ? timespec_from_user(time, &ns) : -EINVAL;

	if (error)
		return error;
	if (!(flags & TIMER_ABSTIME))
		ns = deadline_after(ns);

	const struct deadline deadline = { ns, flags & TIMER_ABSTIME && clock_is_wall(clock) };

	do {
		if (sleep_until(deadline) == -ETIMEDOUT)
			return 0;
	} while (!signal_ends_syscall());
	return left && !(flags & TIMER_ABSTIME) && timespec_to_user(left, time_until(ns)) ? -EFAULT
											  : -EINTR;
}

SYSCALL(nanosleep, const struct timespec __user *time, struct timespec __user *left)
{
	return sys_clock_nanosleep(CLOCK_MONOTONIC, 0, time, left);
}

SYSCALL(getrusage, int who, struct rusage __user *out)
{
	struct rusage usage = { 0 };

	if (who < RUSAGE_CHILDREN || who > RUSAGE_THREAD)
		return -EINVAL;
	time_note_reading();
	sched_account();
	usage.ru_utime = timeval_of(who == RUSAGE_CHILDREN ? current->process->children_cpu_ns
				    : who == RUSAGE_THREAD ? current->cpu_ns
							   : current->process->cpu_ns);
	return struct_to_user(out, &usage, rusage_layout());
}

SYSCALL(times, void __user *out)
{
	time_note_reading();

	const uint64_t ticks[4] = { current->process->cpu_ns / CLOCK_TICK_NS, 0,
				    current->process->children_cpu_ns / CLOCK_TICK_NS, 0 };

	for (size_t i = 0; out && i < ARRAY_SIZE(ticks); i++)
		if (word_to_user(out + i * user_word_bytes(), ticks[i]))
			return -EFAULT;
	return (long)(time_now_ns() / CLOCK_TICK_NS);
}
