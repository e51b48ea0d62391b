/*
 * timerfd: a timer that is read as a file. No code runs when it expires. A waiter sleeps until the
 * expiry time, and expirations are counted whenever the timer is read or polled.
 */
#include "kernel/fs/context.h"
#include "kernel/fs/poll.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/syscall/clocks.h"
#include "kernel/syscall/syscall.h"
#include "kernel/time/time.h"

#define TFD_TIMER_CANCEL_ON_SET 2 /* ignored, because the clock cannot be set */

struct timerfd {
	bool wall;	      /* CLOCK_REALTIME: absolute times count from 1970 */
	uint64_t next_ns;     /* NEVER if it is disarmed */
	uint64_t interval_ns; /* 0 for a one-shot timer */
	uint64_t expiries;    /* not yet read */
	struct poll_source source;
};

/* Adds the expirations that are due. Returns the time until the next, or 0 if there is none. */
static uint64_t count_expiries(struct timerfd *timer)
{
	uint64_t now_ns = time_now_ns(), interval_ns = timer->interval_ns;

	if (timer->next_ns <= now_ns) {
		uint64_t late_ns = now_ns - timer->next_ns;

		if (!timer->expiries)
			poll_note(&timer->source, POLLIN);
		timer->expiries += 1 + (interval_ns ? late_ns / interval_ns : 0);
		if (!interval_ns ||
		    add_overflows(now_ns - late_ns % interval_ns, interval_ns, &timer->next_ns))
			timer->next_ns = NEVER;
	}
	return timer->next_ns == NEVER ? 0 : timer->next_ns - now_ns;
}

static ssize_t timer_read(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	struct timerfd *timer = file->context;

	if (bytes < sizeof(uint64_t))
		return -EINVAL;
	for (count_expiries(timer); !timer->expiries; count_expiries(timer)) {
		int error = poll_wait_for(file, timer->next_ns);

		if (error && error != -ETIMEDOUT)
			return error;
	}

	uint64_t expiries = timer->expiries;

	/*
	 * An edge-triggered waiter ignored the timer while it was unread, so wake it to look again.
	 */
	timer->expiries = 0;
	if (timer->next_ns != NEVER)
		poll_wake(&timer->source, 0);
	return copy_to_user(to, &expiries, sizeof(expiries)) ? -EFAULT : (ssize_t)sizeof(expiries);
}

static unsigned timer_poll(struct file *file)
{
	struct timerfd *timer = file->context;

	if (timer->next_ns != NEVER)
		count_expiries(timer);
	if (timer->expiries)
		return POLLIN;
	poll_again_at(timer->next_ns);
	return 0;
}

static const struct file_ops timer_ops = {
	.release = file_free_context,
	.read = timer_read,
	.poll = timer_poll,
	.stream = true,
};

SYSCALL(timerfd_create, int clock, unsigned flags)
{
	if (flags & ~(O_CLOEXEC | O_NONBLOCK) ||
	    (clock != CLOCK_REALTIME && clock != CLOCK_MONOTONIC && clock != CLOCK_BOOTTIME))
		return -EINVAL;

	struct timerfd *timer = kmalloc(sizeof(*timer));

	if (!timer)
		return -ENOMEM;
	timer->wall = clock == CLOCK_REALTIME;
	timer->next_ns = NEVER;
	return fd_create(&timer_ops, timer, &timer->source, O_RDWR | flags);
}

/* Also reads the current setting. *timer is valid until the caller sleeps. */
static int find_timer(int fd, struct timerfd **timer, struct timer_setting *setting)
{
	const struct file *file = fd_peek(current_fs(), fd);

	if (!file)
		return -EBADF;
	if (file->ops != &timer_ops)
		return -EINVAL;
	*timer = file->context;
	setting->interval_ns = (*timer)->interval_ns;
	setting->value_ns = count_expiries(*timer);
	return 0;
}

static uint64_t first_expiry(const struct timerfd *timer, uint64_t value_ns, bool absolute)
{
	if (!value_ns)
		return NEVER;
	if (absolute && timer->wall)
		return MIN(time_from_wall(value_ns), NEVER - 1);
	return MIN(absolute ? value_ns : deadline_after(value_ns), NEVER - 1);
}

SYSCALL(timerfd_settime, int fd, unsigned flags, const void __user *from, void __user *old_out)
{
	struct timer_setting wanted, old;
	struct timerfd *timer;
	int error = itimerspec_from_user(from, &wanted);

	if (!error && flags & ~(TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET))
		error = -EINVAL;
	if (!error)
		error = find_timer(fd, &timer, &old);
	if (error)
		return error;
	timer->next_ns = first_expiry(timer, wanted.value_ns, flags & TIMER_ABSTIME);
	timer->interval_ns = wanted.interval_ns;
	timer->expiries = 0;
	poll_wake(&timer->source, 0);
	return old_out ? itimerspec_to_user(old_out, old) : 0;
}

SYSCALL(timerfd_gettime, int fd, void __user *out)
{
	time_note_reading();

	struct timer_setting setting;
	struct timerfd *timer;
	int error = find_timer(fd, &timer, &setting);

	return error ? error : itimerspec_to_user(out, setting);
}
