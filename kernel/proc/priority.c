/*
 * The system calls for scheduling policy, priority and CPU affinity. A thread stores its settings
 * and its children inherit them, but sched.c ignores them. A busy program therefore cannot keep a
 * display from being refreshed.
 */
#include "kernel/lib/errno.h"
#include "kernel/mm/user.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"
#include "kernel/syscall/time.h"

enum {
	SCHED_OTHER = 0,
	SCHED_FIFO = 1,
	SCHED_RR = 2,
	SCHED_BATCH = 3,
	SCHED_IDLE = 5,
};

enum {
	PRIO_PROCESS,
	PRIO_PGRP,
	PRIO_USER,
};

#define MAX_RT_PRIORITY 99
#define MIN_NICE (-20)
#define MAX_NICE 19
#define NICE_BASE 20 /* getpriority returns 20 - nice, so that no result looks like an errno */
#define ONLY_CPU 1UL

/* Returns 0, -EINVAL or -ESRCH. *thread is valid until the caller sleeps. */
static int find_thread(int id, struct thread **thread)
{
	*thread = id ? thread_find(id) : current;
	return id < 0 ? -EINVAL : *thread ? 0 : -ESRCH;
}

SYSCALL(sched_get_priority_max, int policy)
{
	if (policy == SCHED_FIFO || policy == SCHED_RR)
		return MAX_RT_PRIORITY;
	return policy == SCHED_OTHER || policy == SCHED_BATCH || policy == SCHED_IDLE ? 0 : -EINVAL;
}

SYSCALL(sched_get_priority_min, int policy)
{
	long highest = sys_sched_get_priority_max(policy);

	return MIN(highest, 1);
}

/* If `wanted` is NULL, the thread keeps its policy. */
static int set_policy(int id, const int *wanted, const int __user *from)
{
	struct thread *thread;
	int priority, policy, error;

	if (!from)
		return -EINVAL;
	if (copy_from_user(&priority, from, sizeof(priority)))
		return -EFAULT;
	error = find_thread(id, &thread);
	if (error)
		return error;
	policy = wanted ? *wanted : thread->scheduling.policy;
	if (priority < 0 || priority < sys_sched_get_priority_min(policy & ~SCHED_RESET_ON_FORK) ||
	    priority > sys_sched_get_priority_max(policy & ~SCHED_RESET_ON_FORK))
		return -EINVAL;
	thread->scheduling.policy = policy;
	thread->scheduling.priority = priority;
	return 0;
}

SYSCALL(sched_setscheduler, int id, int policy, const int __user *priority)
{
	return set_policy(id, &policy, priority);
}

SYSCALL(sched_setparam, int id, const int __user *priority)
{
	return set_policy(id, NULL, priority);
}

SYSCALL(sched_getscheduler, int id)
{
	struct thread *thread;
	int error = find_thread(id, &thread);

	return error ? error : thread->scheduling.policy;
}

SYSCALL(sched_getparam, int id, int __user *out)
{
	struct thread *thread;
	int error = out ? find_thread(id, &thread) : -EINVAL, priority;

	if (error)
		return error;
	priority = thread->scheduling.priority;
	return copy_to_user(out, &priority, sizeof(priority));
}

SYSCALL(sched_rr_get_interval, int id, struct timespec __user *out)
{
	struct thread *thread;
	int error = find_thread(id, &thread);

	return error ? error : timespec_to_user(out, TIME_SLICE_NS);
}

static bool matches(const struct thread *thread, int which, int who)
{
	if (!thread->process)
		return false;
	if (which == PRIO_PROCESS)
		return thread->tid == (who ? who : current->tid);
	if (which == PRIO_PGRP)
		return thread->process->pgid == (who ? who : current->process->pgid);
	return !who;
}

SYSCALL(getpriority, unsigned which, int who)
{
	int highest = -ESRCH;

	if (which > PRIO_USER)
		return -EINVAL;
	list_for_each(thread, &threads, struct thread, link)
		if (matches(thread, (int)which, who))
			highest = MAX(highest, NICE_BASE - thread->scheduling.nice);
	return highest;
}

SYSCALL(setpriority, unsigned which, int who, int nice)
{
	int result = -ESRCH;

	if (which > PRIO_USER)
		return -EINVAL;
	list_for_each(thread, &threads, struct thread, link) {
		if (matches(thread, (int)which, who)) {
			thread->scheduling.nice = CLAMP(nice, MIN_NICE, MAX_NICE);
			result = 0;
		}
	}
	return result;
}

SYSCALL(sched_getaffinity, int id, unsigned bytes, void __user *out)
{
	if (!bytes || bytes % user_word_bytes())
		return -EINVAL;
	if (id && !thread_find(id))
		return -ESRCH;
	return word_to_user(out, ONLY_CPU) ? -EFAULT : (long)user_word_bytes();
}

SYSCALL(sched_setaffinity, int id, unsigned bytes, const void __user *from)
{
	uint8_t first = 0;

	if (bytes && copy_from_user(&first, from, sizeof(first)))
		return -EFAULT;
	if (id && !thread_find(id))
		return -ESRCH;
	return first & ONLY_CPU ? 0 : -EINVAL;
}

SYSCALL(getcpu, unsigned __user *cpu, unsigned __user *node)
{
	const unsigned first = 0;

	if (cpu && copy_to_user(cpu, &first, sizeof(first)))
		return -EFAULT;
	return node ? copy_to_user(node, &first, sizeof(first)) : 0;
}

/* With one CPU, every context switch is already a memory barrier. */
SYSCALL(membarrier, unsigned command, unsigned flags)
{
	const unsigned commands = 0x7f; /* all commands except those for rseq */

	if (flags || (command & (command - 1)) || (command & ~commands))
		return -EINVAL;
	return command ? 0 : commands;
}
