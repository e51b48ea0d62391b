/*
 * The host's lock, and all that waits. The subsystem assumes that one thread runs in it at a time,
 * except in the functions that may sleep. So the lock is held throughout, except in those.
 *
 * A thread waits by polling and yielding. That needs no wait queues, so no wake-up can be lost.
 */
#include "kernel/mm/user.h"
#include "porting/library/library.h"

/* A ticket lock, so that a thread that draws without a pause cannot starve the others. */
struct port_lock {
	unsigned int next, serving;
};

static volatile bool entered;

void library_enter(void)
{
	if (host.lock)
		host.lock();
	if (entered)
		port_log("gauley: two threads are in the library at once; check the host's lock");
	entered = true;
}

void library_leave(void)
{
	entered = false;
	if (host.unlock)
		host.unlock();
}

void library_yield(void)
{
	library_leave();
	if (host.yield)
		host.yield();
	library_enter();
}

struct port_lock *port_lock_create(void)
{
	return port_alloc(sizeof(struct port_lock));
}

void port_lock_destroy(struct port_lock *lock)
{
	port_free(lock);
}

void port_lock(struct port_lock *lock)
{
	unsigned int ticket = lock->next++;

	while (lock->serving != ticket)
		library_yield();
}

void port_unlock(struct port_lock *lock)
{
	lock->serving++;
}

int port_pause(void)
{
	library_yield();
	return 0;
}

uint64_t port_now_ns(void)
{
	return host.now_ns();
}

int port_sleep_until(uint64_t deadline_ns)
{
	while (port_now_ns() < deadline_ns)
		library_yield();
	return 0;
}

/* The default would sleep for at least a tick of the host's clock, which may be slow or stopped. */
int port_wait(struct port_event *event, uint64_t deadline_ns)
{
	if (port_now_ns() >= deadline_ns)
		return -ETIMEDOUT;
	library_yield();
	return 0;
}

/* A program's pointer may lead into a mapping of a display, and its fault needs the lock. */
static int copy(int (*copier)(void *, const void *, unsigned long), void *to, const void *from,
		size_t bytes)
{
	int error = 0;

	library_leave();
	if (copier)
		error = copier(to, from, bytes);
	else
		memmove(to, from, bytes);
	library_enter();
	return error ? -EFAULT : 0;
}

int copy_from_user(void *to, const void __user *from, size_t bytes)
{
	return copy(host.copy_from_user, to, (const void __force *)from, bytes);
}

int copy_to_user(void __user *to, const void *from, size_t bytes)
{
	return copy(host.copy_to_user, (void __force *)to, from, bytes);
}
