/* Wait queues and mutexes. */
#include "kernel/arch/clock.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/proc/thread.h"
#include "kernel/time/time.h"
#include "kernel/time/virtual.h"

#define INTERRUPTIBLE BIT(0)
#define FOR_DEVICE BIT(1)

static int sleep(struct wait_queue *queue, uint64_t deadline_ns, unsigned how)
{
	bool interruptible = how & INTERRUPTIBLE, for_device = how & FOR_DEVICE;

	if (deadline_ns != NEVER && deadline_ns <= (for_device ? clock_now_ns() : time_now_ns()))
		return -ETIMEDOUT;
	if (panicking)
		return 0;
	if (interruptible && current->process && thread_signals(current))
		return -ERESTARTSYS;
	if (time_is_virtual && !for_device && virtual_skip_sleep(deadline_ns))
		return -ETIMEDOUT;

	if (queue) {
		struct thread **link = &queue->first;

		while (*link)
			link = &(*link)->next_waiter;
		*link = current;
	}
	current->next_waiter = NULL;
	current->queue = queue;
	current->deadline_ns = deadline_ns;
	current->interruptible = interruptible;
	current->awaits_device = for_device;
	current->sleeping = true;
	virtual_note_stop();
	if (thread_sleeps_in_real_time(current))
		clock_wake_by(deadline_ns);
	sched_switch();
	return current->wake_reason;
}

int wait_on(struct wait_queue *queue, uint64_t deadline_ns)
{
	return sleep(queue, deadline_ns, INTERRUPTIBLE);
}

int wait_for_device(struct wait_queue *queue, uint64_t deadline_ns)
{
	return sleep(queue, deadline_ns, INTERRUPTIBLE | FOR_DEVICE);
}

int wait_uninterruptible(struct wait_queue *queue, uint64_t deadline_ns)
{
	return sleep(queue, deadline_ns, deadline_ns == NEVER ? 0 : FOR_DEVICE);
}

static uint64_t fatal_signals(const struct process *process)
{
	uint64_t fatal = 0;

	for (int signal = 1; signal <= SIGNAL_MAX; signal++)
		if (process->actions[signal].sa_handler == SIG_DFL && !signal_stops(signal) &&
		    !signal_is_ignored(process, signal))
			fatal |= SIGNAL_BIT(signal);
	return fatal;
}

bool thread_is_killed(void)
{
	return signal_pending() && thread_signals(current) & fatal_signals(current->process);
}

int wait_killable(struct wait_queue *queue, uint64_t deadline_ns)
{
	uint64_t blocked = current->blocked;

	if (current->process)
		current->blocked |= ~fatal_signals(current->process);

	int result = wait_on(queue, deadline_ns);

	current->blocked = blocked;
	return result;
}

void wake_all(struct wait_queue *queue)
{
	while (queue->first)
		sched_wake(queue->first, 0);
}

void mutex_lock(struct mutex *mutex)
{
	if (panicking)
		return;
	ASSERT(mutex->owner != current);
	if (mutex->owner)
		wait_uninterruptible(&mutex->waiters, NEVER);
	else
		mutex->owner = current;
}

int mutex_lock_killable(struct mutex *mutex)
{
	if (panicking)
		return 0;
	ASSERT(mutex->owner != current);
	if (mutex->owner)
		return wait_killable(&mutex->waiters, NEVER) ? -EINTR : 0;
	mutex->owner = current;
	return 0;
}

void mutex_unlock(struct mutex *mutex)
{
	if (panicking)
		return;
	ASSERT(mutex->owner == current);
	mutex->owner = mutex->waiters.first;
	if (mutex->owner)
		sched_wake(mutex->owner, 0);
}
