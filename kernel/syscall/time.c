/* The system calls for clocks, sleeping and alarms. */
#include "kernel/syscall/time.h"

#include "kernel/arch/acpi.h"
#include "kernel/arch/clock.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/user.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"

enum {
	CLOCK_REALTIME = 0,
	CLOCK_MONOTONIC = 1,
	CLOCK_PROCESS_CPUTIME = 2,
	CLOCK_THREAD_CPUTIME = 3,
	CLOCK_REALTIME_COARSE = 5,
	CLOCK_BOOTTIME = 7, /* the last; the others count from boot too */
};

#define TIMER_ABSTIME 1
#define ITIMER_REAL 0
#define RUSAGE_CHILDREN (-1)
#define RUSAGE_THREAD 1
#define CLOCK_TICK_NS (10 * NS_PER_MS)
#define SHORTEST_INTERVAL_NS (100 * NS_PER_US)

struct itimerval {
	struct timeval interval, value;
};

/* Both structures are seconds, then a count of smaller units. */
static int duration_from_user(const void __user *from, uint64_t unit_ns, uint64_t *ns)
{
	int64_t parts[2];

	if (copy_from_user(parts, from, sizeof(parts)))
		return -EFAULT;
	if (parts[0] < 0 || (uint64_t)parts[1] >= NS_PER_S / unit_ns)
		return -EINVAL;
	if (mul_overflows(parts[0], NS_PER_S, ns) || add_overflows(*ns, parts[1] * unit_ns, ns))
		*ns = NEVER;
	return 0;
}

int timespec_from_user(const struct timespec __user *from, uint64_t *ns)
{
	return duration_from_user(from, 1, ns);
}

int timeval_from_user(const struct timeval __user *from, uint64_t *ns)
{
	return duration_from_user(from, NS_PER_US, ns);
}

static int timespec_to_user(struct timespec __user *to, uint64_t ns)
{
	struct timespec time = timespec_of(ns);

	return copy_to_user(to, &time, sizeof(time));
}

uint64_t deadline_after(uint64_t ns)
{
	return ns == NEVER || add_overflows(ns, clock_now_ns(), &ns) ? NEVER : ns;
}

static uint64_t time_until(uint64_t deadline_ns)
{
	uint64_t now_ns = clock_now_ns();

	return deadline_ns - MIN(deadline_ns, now_ns);
}

static bool is_wall(unsigned clock)
{
	return clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE;
}

static bool is_cpu(unsigned clock)
{
	return clock == CLOCK_PROCESS_CPUTIME || clock == CLOCK_THREAD_CPUTIME;
}

SYSCALL(clock_gettime, unsigned clock, struct timespec __user *out)
{
	if (clock > CLOCK_BOOTTIME)
		return -EINVAL;
	if (!is_cpu(clock))
		return timespec_to_user(out, is_wall(clock) ? clock_wall_ns() : clock_now_ns());
	sched_account();
	return timespec_to_user(out, clock == CLOCK_THREAD_CPUTIME ? current->cpu_ns
								   : current->process->cpu_ns);
}

SYSCALL(clock_getres, unsigned clock, struct timespec __user *out)
{
	if (clock > CLOCK_BOOTTIME)
		return -EINVAL;
	return out ? timespec_to_user(out, DIV_ROUND_UP(NS_PER_S, ACPI_TIMER_HZ)) : 0;
}

SYSCALL(gettimeofday, struct timeval __user *out, void __user *zone)
{
	struct timeval now = timeval_of(clock_wall_ns());
	const int32_t utc[2] = { 0 };

	if (zone && copy_to_user(zone, utc, sizeof(utc)))
		return -EFAULT;
	return out ? copy_to_user(out, &now, sizeof(now)) : 0;
}

SYSCALL(time, long __user *out)
{
	long seconds = (long)(clock_wall_ns() / NS_PER_S);

	return out && copy_to_user(out, &seconds, sizeof(seconds)) ? -EFAULT : seconds;
}

SYSCALL(clock_nanosleep, unsigned clock, int flags, const struct timespec __user *time,
	struct timespec __user *left)
{
	uint64_t ns;
	int error =
		clock > CLOCK_BOOTTIME || is_cpu(clock) ? -EINVAL : timespec_from_user(time, &ns);

	if (error)
		return error;
	if (!(flags & TIMER_ABSTIME))
		ns = deadline_after(ns);
	else if (is_wall(clock))
		ns = clock_from_wall(ns);
	if (wait_on(NULL, ns) == -ETIMEDOUT)
		return 0;
	return left && !(flags & TIMER_ABSTIME) && timespec_to_user(left, time_until(ns)) ? -EFAULT
											  : -EINTR;
}

SYSCALL(nanosleep, const struct timespec __user *time, struct timespec __user *left)
{
	return sys_clock_nanosleep(CLOCK_MONOTONIC, 0, time, left);
}

uint64_t process_ring_alarms(uint64_t now_ns)
{
	uint64_t next_ns = NEVER;

	list_for_each(process, &processes, struct process, link) {
		uint64_t interval_ns = process->alarm_interval_ns;

		if (process->alarm_ns && process->alarm_ns <= now_ns) {
			signal_process(process, SIGALRM);
			/* It keeps its rhythm, and drops the beats that it missed. */
			if (!interval_ns ||
			    add_overflows(now_ns - (now_ns - process->alarm_ns) % interval_ns,
					  interval_ns, &process->alarm_ns))
				process->alarm_ns = 0;
		}
		if (process->alarm_ns)
			next_ns = MIN(next_ns, process->alarm_ns);
	}
	return next_ns;
}

static struct itimerval get_alarm(void)
{
	const struct process *process = current->process;
	uint64_t left_ns = time_until(process->alarm_ns);

	return (struct itimerval){ timeval_of(process->alarm_interval_ns),
				   timeval_of(process->alarm_ns ? MAX(left_ns, NS_PER_US) : 0) };
}

static void set_alarm(uint64_t value_ns, uint64_t interval_ns)
{
	struct process *process = current->process;

	process->alarm_ns = value_ns ? deadline_after(value_ns) : 0;
	process->alarm_interval_ns = interval_ns ? MAX(interval_ns, SHORTEST_INTERVAL_NS) : 0;
	if (value_ns)
		clock_wake_by(process->alarm_ns);
}

SYSCALL(alarm, unsigned seconds)
{
	struct timeval old = get_alarm().value;

	set_alarm(seconds * NS_PER_S, 0);
	return old.seconds + (old.microseconds > 0);
}

SYSCALL(getitimer, int which, struct itimerval __user *out)
{
	struct itimerval alarm = get_alarm();

	return which == ITIMER_REAL ? copy_to_user(out, &alarm, sizeof(alarm)) : -EINVAL;
}

/* `wanted` is a struct itimerval, at any alignment. */
SYSCALL(setitimer, int which, const struct timeval __user *wanted, struct itimerval __user *old)
{
	uint64_t value_ns = 0, interval_ns = 0;
	long error = which == ITIMER_REAL ? 0 : -EINVAL;

	if (!error && wanted)
		error = timeval_from_user(wanted, &interval_ns);
	if (!error && wanted)
		error = timeval_from_user(wanted + 1, &value_ns);
	if (!error && old)
		error = sys_getitimer(which, old);
	if (!error)
		set_alarm(value_ns, interval_ns);
	return error;
}

SYSCALL(getrusage, int who, struct rusage __user *out)
{
	struct rusage usage = { 0 };

	if (who < RUSAGE_CHILDREN || who > RUSAGE_THREAD)
		return -EINVAL;
	sched_account();
	usage.user = timeval_of(who == RUSAGE_CHILDREN ? current->process->children_cpu_ns
				: who == RUSAGE_THREAD ? current->cpu_ns
						       : current->process->cpu_ns);
	return copy_to_user(out, &usage, sizeof(usage));
}

SYSCALL(times, void __user *out)
{
	const uint64_t ticks[4] = { current->process->cpu_ns / CLOCK_TICK_NS, 0,
				    current->process->children_cpu_ns / CLOCK_TICK_NS, 0 };

	if (out && copy_to_user(out, ticks, sizeof(ticks)))
		return -EFAULT;
	return (long)(clock_now_ns() / CLOCK_TICK_NS);
}
