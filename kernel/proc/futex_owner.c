/*
 * Futexes that hold their owner's TID: priority-inheritance (PI) futexes and robust futexes. The
 * scheduler ignores priorities, so a PI futex is a plain lock.
 */
#include "kernel/lib/errno.h"
#include "kernel/mm/user.h"
#include "kernel/proc/futex.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/compat.h"
#include "kernel/syscall/syscall.h"

#define FUTEX_WAITERS 0x80000000U
#define FUTEX_OWNER_DIED 0x40000000U
#define FUTEX_TID_MASK 0x3fffffffU

#define ROBUST_LIST_LIMIT 2048 /* stops at a list that loops */
#define LINK_IS_PI 1UL	       /* bit 0 of a link marks a PI futex */

/* Each link holds the address of the next one, and the last one points back to this head. */
struct robust_list_head {
	uint64_t list;
	uint64_t futex_offset;	  /* the offset from a link to its futex */
	uint64_t list_op_pending; /* a link that is being added or removed, or 0 */
};

struct compat_robust_list_head {
	uint32_t list;
	int32_t futex_offset;
	uint32_t list_op_pending;
};

COMPAT_LAYOUT(robust_list_layout, robust_list_head, compat_robust_list_head, FIELD(list),
	      FIELD(futex_offset), FIELD(list_op_pending))

static int put_futex(uint32_t __user *uaddr, uint32_t value)
{
	return copy_to_user(uaddr, &value, sizeof(value));
}

int futex_lock_pi(uint32_t __user *uaddr, struct deadline deadline)
{
	for (;;) {
		uint32_t value;
		int error = futex_read_for_update(uaddr, &value);

		if (error)
			return error;
		if (!(value & FUTEX_TID_MASK))
			return put_futex(uaddr,
					 (value & FUTEX_OWNER_DIED) | (uint32_t)current->tid);
		if ((value & FUTEX_TID_MASK) == (uint32_t)current->tid)
			return -EDEADLK;
		if (!thread_find((int)(value & FUTEX_TID_MASK)))
			return -ESRCH;
		put_futex(uaddr, value | FUTEX_WAITERS);
		error = futex_wait(uaddr, value | FUTEX_WAITERS, deadline);
		/* A C library would treat EINTR as success, so this is always restarted. */
		current->must_restart = error == -ERESTARTSYS;
		if (error && error != -EAGAIN)
			return error;
	}
}

/* All waiters wake and retry, and those that lose set FUTEX_WAITERS again. */
int futex_unlock_pi(uint32_t __user *uaddr)
{
	uint32_t value;

	if (futex_read_for_update(uaddr, &value))
		return -EFAULT;
	if ((value & FUTEX_TID_MASK) != (uint32_t)current->tid)
		return -EPERM;
	put_futex(uaddr, 0);
	futex_wake(uaddr, INT32_MAX);
	return 0;
}

static void mark_owner_died(uint64_t link, const struct robust_list_head *list)
{
	uintptr_t address = (link & ~LINK_IS_PI) + list->futex_offset;
	uint32_t __user *uaddr = (void __force __user *)address;
	uint32_t value;

	if (address % sizeof(value) || futex_read_for_update(uaddr, &value))
		return;
	if ((value & FUTEX_TID_MASK) == (uint32_t)current->tid)
		put_futex(uaddr, (value & FUTEX_WAITERS) | FUTEX_OWNER_DIED);
	futex_wake(uaddr, INT32_MAX);
}

void futex_exit_robust_list(void)
{
	uintptr_t head = current->robust_list;
	struct robust_list_head list;
	uint64_t link, next;

	current->robust_list = 0;
	if (!head || struct_from_user(&list, (void __force __user *)head, robust_list_layout()))
		return;
	link = list.list;
	for (int i = 0; i < ROBUST_LIST_LIMIT && link != head; i++, link = next) {
		if (word_from_user(&next, (void __force __user *)(link & ~LINK_IS_PI)))
			break;
		mark_owner_died(link, &list);
	}
	if (list.list_op_pending)
		mark_owner_died(list.list_op_pending, &list);
}

SYSCALL(set_robust_list, uintptr_t head, size_t bytes)
{
	if (bytes != user_size(robust_list_layout()))
		return -EINVAL;
	current->robust_list = head;
	return 0;
}

SYSCALL(get_robust_list, int id, uintptr_t __user *head_out, size_t __user *bytes_out)
{
	const struct thread *thread = id ? thread_find(id) : current;
	uintptr_t head;

	if (!thread)
		return -ESRCH;
	head = thread->robust_list;
	return word_to_user(bytes_out, user_size(robust_list_layout()))
		       ? -EFAULT
		       : word_to_user(head_out, head);
}
