/*
 * Futexes that hold their owner's id: those of priority-inheriting mutexes, which are plain locks
 * here as priorities play no part, and those of robust ones.
 */
#include "kernel/lib/errno.h"
#include "kernel/mm/user.h"
#include "kernel/proc/futex.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"

#define FUTEX_WAITERS 0x80000000U
#define FUTEX_OWNER_DIED 0x40000000U
#define FUTEX_TID_MASK 0x3fffffffU

#define ROBUST_LIST_LIMIT 2048 /* so that a list with a loop ends */
#define LINK_INHERITS 1UL      /* a flag in the address of a link */

/* struct robust_list_head. Each link is the address of the next, and the last leads back here. */
struct robust_list_head {
	uint64_t list;
	uint64_t futex_offset;	  /* from a link to its futex */
	uint64_t list_op_pending; /* a link that is being added or removed, or 0 */
};

static int store(uint32_t __user *uaddr, uint32_t value)
{
	return copy_to_user(uaddr, &value, sizeof(value));
}

int futex_lock_pi(uint32_t __user *uaddr, uint64_t deadline_ns)
{
	for (;;) {
		uint32_t value;
		int error = futex_read_to_change(uaddr, &value);

		if (error)
			return error;
		if (!(value & FUTEX_TID_MASK))
			return store(uaddr, (value & FUTEX_OWNER_DIED) | (uint32_t)current->tid);
		if ((value & FUTEX_TID_MASK) == (uint32_t)current->tid)
			return -EDEADLK;
		if (!thread_find((int)(value & FUTEX_TID_MASK)))
			return -ESRCH;
		store(uaddr, value | FUTEX_WAITERS);
		error = futex_wait(uaddr, value | FUTEX_WAITERS, deadline_ns);
		/* A C library would take EINTR for success, so the call always starts again. */
		current->must_restart = error == -ERESTARTSYS;
		if (error && error != -EAGAIN)
			return error;
	}
}

/* All waiters wake and try again, and those who lose mark the word anew. */
int futex_unlock_pi(uint32_t __user *uaddr)
{
	uint32_t value;

	if (futex_read_to_change(uaddr, &value))
		return -EFAULT;
	if ((value & FUTEX_TID_MASK) != (uint32_t)current->tid)
		return -EPERM;
	store(uaddr, 0);
	futex_wake(uaddr, INT32_MAX);
	return 0;
}

static void abandon(uint64_t link, const struct robust_list_head *list)
{
	uintptr_t address = (link & ~LINK_INHERITS) + list->futex_offset;
	uint32_t __user *uaddr = (void __force __user *)address;
	uint32_t value;

	if (address % sizeof(value) || futex_read_to_change(uaddr, &value))
		return;
	if ((value & FUTEX_TID_MASK) == (uint32_t)current->tid)
		store(uaddr, (value & FUTEX_WAITERS) | FUTEX_OWNER_DIED);
	futex_wake(uaddr, INT32_MAX);
}

void futex_exit_robust_list(void)
{
	uintptr_t head = current->robust_list;
	struct robust_list_head list;
	uint64_t link, next;

	current->robust_list = 0;
	if (!head || copy_from_user(&list, (void __force __user *)head, sizeof(list)))
		return;
	link = list.list;
	for (int i = 0; i < ROBUST_LIST_LIMIT && link != head; i++, link = next) {
		if (copy_from_user(&next, (void __force __user *)(link & ~LINK_INHERITS),
				   sizeof(next)))
			break;
		abandon(link, &list);
	}
	if (list.list_op_pending)
		abandon(list.list_op_pending, &list);
}

SYSCALL(set_robust_list, uintptr_t head, size_t bytes)
{
	if (bytes != sizeof(struct robust_list_head))
		return -EINVAL;
	current->robust_list = head;
	return 0;
}

SYSCALL(get_robust_list, int id, uintptr_t __user *head_out, size_t __user *bytes_out)
{
	const struct thread *thread = id ? thread_find(id) : current;
	const size_t bytes = sizeof(struct robust_list_head);
	uintptr_t head;

	if (!thread)
		return -ESRCH;
	head = thread->robust_list;
	return copy_to_user(bytes_out, &bytes, sizeof(bytes))
		       ? -EFAULT
		       : copy_to_user(head_out, &head, sizeof(head));
}
