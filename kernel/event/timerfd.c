/*
 * timerfd: a timer that is read as a file. No code runs when it expires. A waiter sleeps until the
 * expiry time, and expirations are counted whenever the timer is read or polled.
 */
#include "kernel/event/timerfd.h"

#include "kernel/fs/context.h"
#include "kernel/fs/poll.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/syscall/clocks.h"
#include "kernel/syscall/syscall.h"
#include "kernel/time/time.h"

#define TFD_TIMER_CANCEL_ON_SET 2

struct timerfd {
	bool wall;	      /* CLOCK_REALTIME: absolute times count from 1970 */
	uint64_t next_ns;     /* NEVER if it is disarmed */
	uint64_t interval_ns; /* 0 for a one-shot timer */
	uint64_t expiries;    /* not yet read */
	struct poll_source source;

	struct list in_dated; /* empty unless `next_ns` is a date */
	bool cancels_on_set;
	bool cancelled; /* the date has been set, and the program has not been told yet */
};

static struct list dated = LIST_INIT(dated);

static bool is_dated(const struct timerfd *timer)
{
	return !list_empty(&timer->in_dated);
}

static uint64_t deadline_of(const struct timerfd *timer)
{
	return is_dated(timer) ? time_from_wall(timer->next_ns) : timer->next_ns;
}

/* Adds the expirations that are due. Returns the time until the next, or 0 if there is none. */
static uint64_t count_expiries(struct timerfd *timer)
{
	uint64_t now_ns = is_dated(timer) ? time_wall_ns() : time_now_ns();
	uint64_t interval_ns = timer->interval_ns;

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

void timerfds_prepare_for_new_date(void)
{
	list_for_each(timer, &dated, struct timerfd, in_dated) {
		count_expiries(timer);
		timer->cancelled = timer->cancels_on_set;
		poll_wake(&timer->source, timer->cancelled ? POLLIN : 0);
	}
}

static bool is_readable(struct timerfd *timer)
{
	if (timer->next_ns != NEVER)
		count_expiries(timer);
	return timer->expiries || timer->cancelled;
}

static ssize_t timer_read(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	struct timerfd *timer = file->context;

	if (bytes < sizeof(uint64_t))
		return -EINVAL;
	while (!is_readable(timer)) {
		int error = poll_wait_for(file, deadline_of(timer));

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
	if (timer->cancelled) {
		timer->cancelled = false;
		return -ECANCELED;
	}
	return copy_to_user(to, &expiries, sizeof(expiries)) ? -EFAULT : (ssize_t)sizeof(expiries);
}

static unsigned timer_poll(struct file *file)
{
	struct timerfd *timer = file->context;

	if (is_readable(timer))
		return POLLIN;
	poll_again_at(deadline_of(timer));
	return 0;
}

static void timer_release(struct file *file)
{
	struct timerfd *timer = file->context;

	list_remove(&timer->in_dated);
	kfree(timer);
}

static const struct file_ops timer_ops = {
	.release = timer_release,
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
	list_init(&timer->in_dated);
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

static uint64_t first_expiry(uint64_t value_ns, bool absolute)
{
	if (!value_ns)
		return NEVER;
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
	list_remove(&timer->in_dated);
	if (timer->wall && flags & TIMER_ABSTIME)
		list_append(&dated, &timer->in_dated);
	timer->cancels_on_set = is_dated(timer) && flags & TFD_TIMER_CANCEL_ON_SET;
	timer->next_ns = first_expiry(wanted.value_ns, flags & TIMER_ABSTIME);
	timer->interval_ns = wanted.interval_ns;
	timer->expiries = 0;
	poll_wake(&timer->source, 0);
	/* As on Linux, the timer is set even if the caller learns that the date has changed. */
	error = timer->cancelled && timer->cancels_on_set && wanted.value_ns ? -ECANCELED : 0;
	timer->cancelled = false;
	return error || !old_out ? error : itimerspec_to_user(old_out, old);
}

SYSCALL(timerfd_gettime, int fd, void __user *out)
{
	time_note_reading();

	struct timer_setting setting;
	struct timerfd *timer;
	int error = find_timer(fd, &timer, &setting);

	return error ? error : itimerspec_to_user(out, setting);
}
