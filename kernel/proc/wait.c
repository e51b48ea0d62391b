/* Wait queues and mutexes. */
#include "kernel/arch/clock.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/proc/thread.h"

static int sleep(struct wait_queue *queue, uint64_t deadline_ns, bool interruptible)
{
	if (deadline_ns != NEVER && deadline_ns <= clock_now_ns())
		return -ETIMEDOUT;
	if (panicking)
		return 0;
	if (interruptible && signal_pending())
		return -ERESTARTSYS;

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
	current->sleeping = true;
	clock_wake_by(deadline_ns);
	sched_switch();
	return current->wake_reason;
}

int wait_on(struct wait_queue *queue, uint64_t deadline_ns)
{
	return sleep(queue, deadline_ns, true);
}

int wait_uninterruptible(struct wait_queue *queue, uint64_t deadline_ns)
{
	return sleep(queue, deadline_ns, false);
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

void mutex_unlock(struct mutex *mutex)
{
	if (panicking)
		return;
	ASSERT(mutex->owner == current);
	mutex->owner = mutex->waiters.first;
	if (mutex->owner)
		sched_wake(mutex->owner, 0);
}
