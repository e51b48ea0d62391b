/* Copies times to and from user memory, in the layout that the calling program uses. */
#include "kernel/lib/errno.h"
#include "kernel/syscall/time.h"

int duration_of(int64_t seconds, int64_t units, uint64_t unit_ns, uint64_t *ns)
{
	if (seconds < 0 || (uint64_t)units >= NS_PER_S / unit_ns)
		return -EINVAL;
	if (mul_overflows(seconds, NS_PER_S, ns) || add_overflows(*ns, units * unit_ns, ns))
		*ns = NEVER;
	return 0;
}

int timespec_from_user(const void __user *from, uint64_t *ns)
{
	struct timespec time;
	int error = struct_from_user(&time, from, timespec_layout());

	return error ? error : duration_of(time.tv_sec, time.tv_nsec, 1, ns);
}

int timeval_from_user(const void __user *from, uint64_t *ns)
{
	struct timeval time;
	int error = struct_from_user(&time, from, timeval_layout());

	return error ? error : duration_of(time.tv_sec, time.tv_usec, NS_PER_US, ns);
}

int itimerspec_from_user(const void __user *from, struct timer_setting *setting)
{
	int error = timespec_from_user(from, &setting->interval_ns);

	return error ? error
		     : timespec_from_user(from + user_size(timespec_layout()), &setting->value_ns);
}

int itimerval_from_user(const void __user *from, struct timer_setting *setting)
{
	int error = timeval_from_user(from, &setting->interval_ns);

	return error ? error
		     : timeval_from_user(from + user_size(timeval_layout()), &setting->value_ns);
}

int timespec_to_user(void __user *to, uint64_t ns)
{
	const struct timespec time = timespec_of(ns);

	return struct_to_user(to, &time, timespec_layout());
}

int timeval_to_user(void __user *to, uint64_t ns)
{
	const struct timeval time = timeval_of(ns);

	return struct_to_user(to, &time, timeval_layout());
}

int itimerspec_to_user(void __user *to, struct timer_setting setting)
{
	const struct timespec times[] = { timespec_of(setting.interval_ns),
					  timespec_of(setting.value_ns) };

	return array_to_user(to, times, ARRAY_SIZE(times), timespec_layout());
}

/* A nonzero remaining time is at least 1 us, so that an armed timer never looks disarmed. */
int itimerval_to_user(void __user *to, struct timer_setting setting)
{
	const struct timeval times[] = {
		timeval_of(setting.interval_ns),
		timeval_of(setting.value_ns ? MAX(setting.value_ns, NS_PER_US) : 0)
	};

	return array_to_user(to, times, ARRAY_SIZE(times), timeval_layout());
}
