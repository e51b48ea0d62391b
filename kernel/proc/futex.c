/* futex: sleeping on a word of a program's memory. */
#include "kernel/arch/clock.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/space.h"
#include "kernel/mm/user.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"
#include "kernel/syscall/time.h"

enum {
	FUTEX_WAIT = 0,
	FUTEX_WAKE = 1,
	FUTEX_REQUEUE = 3,
	FUTEX_CMP_REQUEUE = 4,
	FUTEX_WAIT_BITSET = 9,
	FUTEX_WAKE_BITSET = 10,
	FUTEX_PRIVATE = 128,
	FUTEX_CLOCK_REALTIME = 256,
};

#define ALL_BITS UINT32_MAX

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

static struct key key_of(const uint32_t __user *word)
{
	uintptr_t address = (uintptr_t __force)word;
	struct area *area = space_area_from(active_space, address);

	if (!area || area->start > address || !area->backing.shared)
		return (struct key){ active_space, address };
	return (struct key){ area->backing.object,
			     area_index(area, address) * PAGE_BYTES + address % PAGE_BYTES };
}

static int expect(const uint32_t __user *word, uint32_t expected)
{
	uint32_t value;

	if (copy_from_user(&value, word, sizeof(value)))
		return -EFAULT;
	return value == expected ? 0 : -EAGAIN;
}

static int wait(const uint32_t __user *word, uint32_t expected, uint32_t bits, uint64_t deadline_ns)
{
	struct waiter waiter = { .bits = bits };
	int error = expect(word, expected);

	if (error)
		return error;
	waiter.key = key_of(word);
	list_append(&waiters, &waiter.link);
	error = wait_on(&waiter.queue, deadline_ns);
	if (list_empty(&waiter.link))
		return 0;
	list_remove(&waiter.link);
	return error == -ERESTARTSYS && deadline_ns != NEVER ? -EINTR : error;
}

/* Wakes up to `count` waiters, and has up to `move_count` more wait on `other`. */
static int wake(const uint32_t __user *word, uint32_t bits, int count, const uint32_t __user *other,
		int move_count)
{
	struct key key = key_of(word);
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

int futex_wake(uint32_t __user *address, int count)
{
	return wake(address, ALL_BITS, count, NULL, 0);
}

SYSCALL(futex, uint32_t __user *word, int operation, uint32_t value,
	const struct timespec __user *timeout, uint32_t __user *other, uint32_t last)
{
	int command = operation & ~(FUTEX_PRIVATE | FUTEX_CLOCK_REALTIME), error = 0;
	uint64_t time_ns = NEVER;

	if ((uintptr_t __force)word % sizeof(*word) ||
	    (!last && (command == FUTEX_WAIT_BITSET || command == FUTEX_WAKE_BITSET)))
		return -EINVAL;
	if (timeout && (command == FUTEX_WAIT || command == FUTEX_WAIT_BITSET))
		error = timespec_from_user(timeout, &time_ns);
	if (command == FUTEX_CMP_REQUEUE)
		error = expect(word, last);
	if (error)
		return error;

	switch (command) {
	case FUTEX_WAIT:
		return wait(word, value, ALL_BITS, deadline_after(time_ns));
	case FUTEX_WAIT_BITSET:
		return wait(word, value, last,
			    operation & FUTEX_CLOCK_REALTIME ? clock_from_wall(time_ns) : time_ns);
	case FUTEX_WAKE:
		return futex_wake(word, (int)value);
	case FUTEX_WAKE_BITSET:
		return wake(word, last, (int)value, NULL, 0);
	case FUTEX_REQUEUE:
	case FUTEX_CMP_REQUEUE:
		return wake(word, ALL_BITS, (int)value, other, (int)(uintptr_t __force)timeout);
	default:
		return -ENOSYS;
	}
}
