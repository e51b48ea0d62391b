/* The futex system call: waiting, waking and requeueing. */
#include "kernel/proc/futex.h"

#include "kernel/lib/errno.h"
#include "kernel/mm/address_space.h"
#include "kernel/mm/user.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"
#include "kernel/syscall/time.h"
#include "kernel/time/time.h"

enum {
	FUTEX_WAIT = 0,
	FUTEX_WAKE = 1,
	FUTEX_REQUEUE = 3,
	FUTEX_CMP_REQUEUE = 4,
	FUTEX_WAKE_OP = 5,
	FUTEX_LOCK_PI = 6,
	FUTEX_UNLOCK_PI = 7,
	FUTEX_TRYLOCK_PI = 8,
	FUTEX_WAIT_BITSET = 9,
	FUTEX_WAKE_BITSET = 10,
	FUTEX_LOCK_PI2 = 13,
	FUTEX_PRIVATE_FLAG = 128,
	FUTEX_CLOCK_REALTIME = 256,
};

#define FUTEX_BITSET_MATCH_ANY UINT32_MAX
#define FUTEX_OP_OPARG_SHIFT 8

/*
 * Identifies a futex: by offset in its object if the mapping is shared, and otherwise by address.
 */
struct futex_key {
	const void *owner;
	uint64_t offset;
};

struct waiter {
	struct futex_key key;
	uint32_t bitset;
	struct wait_queue queue;
	struct list link; /* empty once the waiter has been woken */
};

static struct list waiters = LIST_INIT(waiters);

static struct futex_key key_of(const uint32_t __user *uaddr)
{
	uintptr_t address = (uintptr_t __force)uaddr;
	struct vma *vma = mm_find_vma(active_mm, address);

	if (!vma || vma->start > address || !vma->backing.shared)
		return (struct futex_key){ active_mm, address };
	return (struct futex_key){ vma->backing.object,
				   vma_index(vma, address) * PAGE_BYTES + address % PAGE_BYTES };
}

static int expect(const uint32_t __user *uaddr, uint32_t expected)
{
	uint32_t value;

	if (copy_from_user(&value, uaddr, sizeof(value)))
		return -EFAULT;
	return value == expected ? 0 : -EAGAIN;
}

static int wait(const uint32_t __user *uaddr, uint32_t expected, uint32_t bitset,
		struct deadline deadline)
{
	struct waiter waiter = { .bitset = bitset };
	int error = expect(uaddr, expected);

	if (error)
		return error;
	waiter.key = key_of(uaddr);
	list_append(&waiters, &waiter.link);
	error = wait_until(&waiter.queue, deadline);
	if (list_empty(&waiter.link))
		return 0;
	list_remove(&waiter.link);
	return error;
}

/* Wakes up to `count` waiters, and requeues up to `requeue_count` more on `uaddr2`. */
static int wake(const uint32_t __user *uaddr, uint32_t bitset, int count,
		const uint32_t __user *uaddr2, int requeue_count)
{
	struct futex_key key = key_of(uaddr);
	int woken = 0, requeued = 0;

	list_for_each_safe(waiter, &waiters, struct waiter, link) {
		if (waiter->key.owner != key.owner || waiter->key.offset != key.offset ||
		    !(waiter->bitset & bitset))
			continue;
		if (woken < count) {
			list_remove(&waiter->link);
			wake_all(&waiter->queue);
			woken++;
		} else if (requeued < requeue_count) {
			waiter->key = key_of(uaddr2);
			requeued++;
		}
	}
	return woken + requeued;
}

int futex_wait(const uint32_t __user *uaddr, uint32_t expected, struct deadline deadline)
{
	return wait(uaddr, expected, FUTEX_BITSET_MATCH_ANY, deadline);
}

int futex_wake(uint32_t __user *uaddr, int count)
{
	return wake(uaddr, FUTEX_BITSET_MATCH_ANY, count, NULL, 0);
}

int futex_read_for_update(uint32_t __user *uaddr, uint32_t *value)
{
	int error;

	do
		error = mm_handle_fault((uintptr_t __force)uaddr, PROT_WRITE);
	while (error == -EAGAIN);
	return error ? -EFAULT : copy_from_user(value, uaddr, sizeof(*value));
}

/*
 * FUTEX_WAKE_OP: modifies *uaddr2 as `code` says, and wakes the waiters on `uaddr`. It also wakes
 * those on `uaddr2` if its old value passes the comparison in `code`.
 */
static int wake_op(uint32_t __user *uaddr, int count, uint32_t __user *uaddr2, int count2,
		   uint32_t code)
{
	unsigned change = code >> 28 & ~FUTEX_OP_OPARG_SHIFT, test = code >> 24 & 0xf;
	int32_t bound = (int32_t)(code << 20) >> 20;
	uint32_t operand = (uint32_t)((int32_t)(code << 8) >> 20), old;

	if ((uintptr_t __force)uaddr2 % sizeof(*uaddr2))
		return -EINVAL;
	if (futex_read_for_update(uaddr2, &old))
		return -EFAULT;
	if (code >> 28 & FUTEX_OP_OPARG_SHIFT)
		operand = 1U << operand % 32;

	const int32_t value = (int32_t)old;
	const uint32_t results[] = { operand, old + operand, old | operand, old & ~operand,
				     old ^ operand };
	const bool passes[] = { (value == bound), (value != bound), (value < bound),
				(value <= bound), (value > bound),  (value >= bound) };

	if (change >= ARRAY_SIZE(results) || test >= ARRAY_SIZE(passes))
		return -ENOSYS;
	copy_to_user(uaddr2, &results[change], sizeof(*uaddr2));
	count = futex_wake(uaddr, count);
	return count + (passes[test] ? futex_wake(uaddr2, count2) : 0);
}

/* A wait with a timeout is not restarted after a signal, because the timeout would restart too. */
static int wait_in_syscall(const uint32_t __user *uaddr, uint32_t expected, uint32_t bitset,
			   bool timed, struct deadline deadline)
{
	do {
		int error = wait(uaddr, expected, bitset, deadline);

		if (error != -ERESTARTSYS || !timed)
			return error;
	} while (!signal_ends_syscall());
	return -EINTR;
}

/* Only FUTEX_WAIT's timeout is relative. FUTEX_LOCK_PI always uses CLOCK_REALTIME. */
static int read_deadline(int command, bool wall, const struct timespec __user *timeout,
			 struct deadline *deadline)
{
	int error = timespec_from_user(timeout, &deadline->ns);

	if (command == FUTEX_WAIT)
		deadline->ns = deadline_after(deadline->ns);
	else
		deadline->is_date = wall || command == FUTEX_LOCK_PI;
	return error;
}

/*
 * Under the virtual clock, a thread runs until it sleeps. A thread that sleeps only while it holds
 * a lock would always retake the lock before the threads it woke, so the waker yields.
 */
static int yield_after_wake(int woken)
{
	if (woken > 0 && time_is_virtual)
		sched_yield();
	return woken;
}

/* For the operations that do not wait, `timeout` is really a second count (val2). */
SYSCALL(futex, uint32_t __user *uaddr, int operation, uint32_t value,
	const struct timespec __user *timeout, uint32_t __user *uaddr2, uint32_t val3)
{
	int command = operation & ~(FUTEX_PRIVATE_FLAG | FUTEX_CLOCK_REALTIME), error = 0;
	int val2 = (int)(uintptr_t __force)timeout;
	struct deadline deadline = { .ns = NEVER };

	if ((uintptr_t __force)uaddr % sizeof(*uaddr) ||
	    (!val3 && (command == FUTEX_WAIT_BITSET || command == FUTEX_WAKE_BITSET)))
		return -EINVAL;
	if (timeout && (command == FUTEX_WAIT || command == FUTEX_WAIT_BITSET ||
			command == FUTEX_LOCK_PI || command == FUTEX_LOCK_PI2))
		error = read_deadline(command, operation & FUTEX_CLOCK_REALTIME, timeout,
				      &deadline);
	if (command == FUTEX_CMP_REQUEUE)
		error = expect(uaddr, val3);
	if (error)
		return error;

	switch (command) {
	case FUTEX_WAIT:
	case FUTEX_WAIT_BITSET:
		return wait_in_syscall(uaddr, value,
				       command == FUTEX_WAIT ? FUTEX_BITSET_MATCH_ANY : val3,
				       timeout, deadline);
	case FUTEX_WAKE:
		return yield_after_wake(futex_wake(uaddr, (int)value));
	case FUTEX_WAKE_BITSET:
		return yield_after_wake(wake(uaddr, val3, (int)value, NULL, 0));
	case FUTEX_REQUEUE:
	case FUTEX_CMP_REQUEUE:
		return yield_after_wake(
			wake(uaddr, FUTEX_BITSET_MATCH_ANY, (int)value, uaddr2, val2));
	case FUTEX_WAKE_OP:
		return yield_after_wake(wake_op(uaddr, (int)value, uaddr2, val2, val3));
	case FUTEX_LOCK_PI:
	case FUTEX_LOCK_PI2:
		return futex_lock_pi(uaddr, deadline);
	case FUTEX_TRYLOCK_PI:
		error = futex_lock_pi(uaddr, (struct deadline){ 0 });
		return error == -ETIMEDOUT ? -EAGAIN : error;
	case FUTEX_UNLOCK_PI:
		return futex_unlock_pi(uaddr);
	default:
		return -ENOSYS;
	}
}
