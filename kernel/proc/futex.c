/* futex: sleeping on a word of a program's memory. */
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
	FUTEX_PRIVATE = 128,
	FUTEX_CLOCK_REALTIME = 256,
};

#define FUTEX_BITSET_MATCH_ANY UINT32_MAX
#define FUTEX_OP_OPARG_SHIFT 8

/* A word is named by its place in an object that is shared, or else in an address space. */
struct key {
	const void *owner;
	uint64_t offset;
};

struct waiter {
	struct key key;
	uint32_t bits;
	struct wait_queue queue;
	struct list link; /* empty once it is woken */
};

static struct list waiters = LIST_INIT(waiters);

static struct key key_of(const uint32_t __user *uaddr)
{
	uintptr_t address = (uintptr_t __force)uaddr;
	struct vma *vma = mm_find_vma(active_mm, address);

	if (!vma || vma->start > address || !vma->backing.shared)
		return (struct key){ active_mm, address };
	return (struct key){ vma->backing.object,
			     vma_index(vma, address) * PAGE_BYTES + address % PAGE_BYTES };
}

static int expect(const uint32_t __user *uaddr, uint32_t expected)
{
	uint32_t value;

	if (copy_from_user(&value, uaddr, sizeof(value)))
		return -EFAULT;
	return value == expected ? 0 : -EAGAIN;
}

static int wait(const uint32_t __user *uaddr, uint32_t expected, uint32_t bits,
		uint64_t deadline_ns)
{
	struct waiter waiter = { .bits = bits };
	int error = expect(uaddr, expected);

	if (error)
		return error;
	waiter.key = key_of(uaddr);
	list_append(&waiters, &waiter.link);
	error = wait_on(&waiter.queue, deadline_ns);
	if (list_empty(&waiter.link))
		return 0;
	list_remove(&waiter.link);
	return error;
}

/* Wakes up to `count` waiters, and has up to `move_count` more wait on `other`. */
static int wake(const uint32_t __user *uaddr, uint32_t bits, int count,
		const uint32_t __user *other, int move_count)
{
	struct key key = key_of(uaddr);
	int woken = 0, moved = 0;

	list_for_each_safe(waiter, &waiters, struct waiter, link) {
		if (waiter->key.owner != key.owner || waiter->key.offset != key.offset ||
		    !(waiter->bits & bits))
			continue;
		if (woken < count) {
			list_remove(&waiter->link);
			wake_all(&waiter->queue);
			woken++;
		} else if (moved < move_count) {
			waiter->key = key_of(other);
			moved++;
		}
	}
	return woken + moved;
}

int futex_wait(const uint32_t __user *uaddr, uint32_t expected, uint64_t deadline_ns)
{
	return wait(uaddr, expected, FUTEX_BITSET_MATCH_ANY, deadline_ns);
}

int futex_wake(uint32_t __user *uaddr, int count)
{
	return wake(uaddr, FUTEX_BITSET_MATCH_ANY, count, NULL, 0);
}

int futex_read_to_change(uint32_t __user *uaddr, uint32_t *value)
{
	int error;

	do
		error = mm_handle_fault((uintptr_t __force)uaddr, PROT_WRITE);
	while (error == -EAGAIN);
	return error ? -EFAULT : copy_from_user(value, uaddr, sizeof(*value));
}

/* Changes `other` as `code` says, and wakes its waiters too if its old value passes a test. */
static int change_and_wake(uint32_t __user *uaddr, int count, uint32_t __user *other,
			   int other_count, uint32_t code)
{
	unsigned change = code >> 28 & ~FUTEX_OP_OPARG_SHIFT, test = code >> 24 & 0xf;
	int32_t bound = (int32_t)(code << 20) >> 20;
	uint32_t operand = (uint32_t)((int32_t)(code << 8) >> 20), old;

	if ((uintptr_t __force)other % sizeof(*other))
		return -EINVAL;
	if (futex_read_to_change(other, &old))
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
	copy_to_user(other, &results[change], sizeof(*other));
	count = futex_wake(uaddr, count);
	return count + (passes[test] ? futex_wake(other, other_count) : 0);
}

/* A wait with a timeout cannot start again, as its time would too. */
static int wait_in_syscall(const uint32_t __user *uaddr, uint32_t expected, uint32_t bits,
			   bool timed, uint64_t deadline_ns)
{
	do {
		int error = wait(uaddr, expected, bits, deadline_ns);

		if (error != -ERESTARTSYS || !timed)
			return error;
	} while (!signal_ends_syscall());
	return -EINTR;
}

/* Only FUTEX_WAIT counts from now, and FUTEX_LOCK_PI always goes by the wall clock. */
static int read_deadline(int command, bool wall, const struct timespec __user *timeout,
			 uint64_t *deadline_ns)
{
	int error = timespec_from_user(timeout, deadline_ns);

	if (command == FUTEX_WAIT)
		*deadline_ns = deadline_after(*deadline_ns);
	else if (wall || command == FUTEX_LOCK_PI)
		*deadline_ns = time_from_wall(*deadline_ns);
	return error;
}

/*
 * Under the virtual clock a thread runs until it sleeps. One that sleeps only while it holds a lock
 * would always take that again before those whom it has woken could.
 */
static int give_way_to(int woken)
{
	if (woken > 0 && time_is_virtual)
		sched_yield();
	return woken;
}

/* For the commands that do not wait, `timeout` is a second count. */
SYSCALL(futex, uint32_t __user *uaddr, int operation, uint32_t value,
	const struct timespec __user *timeout, uint32_t __user *other, uint32_t last)
{
	int command = operation & ~(FUTEX_PRIVATE | FUTEX_CLOCK_REALTIME), error = 0;
	int second_count = (int)(uintptr_t __force)timeout;
	uint64_t deadline_ns = NEVER;

	if ((uintptr_t __force)uaddr % sizeof(*uaddr) ||
	    (!last && (command == FUTEX_WAIT_BITSET || command == FUTEX_WAKE_BITSET)))
		return -EINVAL;
	if (timeout && (command == FUTEX_WAIT || command == FUTEX_WAIT_BITSET ||
			command == FUTEX_LOCK_PI || command == FUTEX_LOCK_PI2))
		error = read_deadline(command, operation & FUTEX_CLOCK_REALTIME, timeout,
				      &deadline_ns);
	if (command == FUTEX_CMP_REQUEUE)
		error = expect(uaddr, last);
	if (error)
		return error;

	switch (command) {
	case FUTEX_WAIT:
	case FUTEX_WAIT_BITSET:
		return wait_in_syscall(uaddr, value,
				       command == FUTEX_WAIT ? FUTEX_BITSET_MATCH_ANY : last,
				       timeout, deadline_ns);
	case FUTEX_WAKE:
		return give_way_to(futex_wake(uaddr, (int)value));
	case FUTEX_WAKE_BITSET:
		return give_way_to(wake(uaddr, last, (int)value, NULL, 0));
	case FUTEX_REQUEUE:
	case FUTEX_CMP_REQUEUE:
		return give_way_to(
			wake(uaddr, FUTEX_BITSET_MATCH_ANY, (int)value, other, second_count));
	case FUTEX_WAKE_OP:
		return give_way_to(change_and_wake(uaddr, (int)value, other, second_count, last));
	case FUTEX_LOCK_PI:
	case FUTEX_LOCK_PI2:
		return futex_lock_pi(uaddr, deadline_ns);
	case FUTEX_TRYLOCK_PI:
		error = futex_lock_pi(uaddr, 0);
		return error == -ETIMEDOUT ? -EAGAIN : error;
	case FUTEX_UNLOCK_PI:
		return futex_unlock_pi(uaddr);
	default:
		return -ENOSYS;
	}
}
