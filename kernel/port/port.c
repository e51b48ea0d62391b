/* Gauley's implementation of kernel/fb/port.h, except for regions, which are in region.c. */
#include "kernel/fb/port.h"

#include "kernel/arch/fpu.h"
#include "kernel/lib/log.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page_table.h"
#include "kernel/mm/reservation.h"
#include "kernel/mm/vmap.h"
#include "kernel/pixel/tier.h"
#include "kernel/proc/thread.h"
#include "kernel/time/time.h"

struct port_lock {
	struct mutex mutex;
};

struct port_timer {
	void (*function)(void *context);
	void *context;
	uint64_t deadline_ns;
	bool hurried, stopping, stopped;
	struct wait_queue changed;
};

void *port_alloc(size_t bytes)
{
	return kmalloc(bytes);
}

void port_free(void *memory)
{
	kfree(memory);
}

void *port_alloc_pages(size_t bytes)
{
	return vmap_alloc(bytes);
}

void port_free_pages(void *memory)
{
	vmap_free(memory);
}

void *port_map_buffer(void __phys *base, size_t bytes)
{
	return vmap_memory(phys_address(base), bytes);
}

void port_unmap_buffer(void *memory)
{
	vmap_free(memory);
}

bool port_reserve(size_t bytes)
{
	return reservation_add(bytes);
}

void port_unreserve(void)
{
	reservation_end();
}

bool port_is_ram(void __phys *address)
{
	return vmap_is_ram(phys_address(address));
}

uint64_t port_page_address(const void *memory)
{
	return pte_address(kernel_pte((uintptr_t)memory)) + (uintptr_t)memory % PAGE_BYTES;
}

struct port_lock *port_lock_create(void)
{
	return kmalloc(sizeof(struct port_lock));
}

void port_lock_destroy(struct port_lock *lock)
{
	kfree(lock);
}

void port_lock(struct port_lock *lock)
{
	mutex_lock(&lock->mutex);
}

void port_unlock(struct port_lock *lock)
{
	mutex_unlock(&lock->mutex);
}

int port_lock_killable(struct port_lock *lock)
{
	return mutex_lock_killable(&lock->mutex);
}

int port_pause(void)
{
	cond_resched();
	return thread_is_killed() && !panicking ? -EINTR : 0;
}

int port_thread_id(void)
{
	return current->tid;
}

void port_claim_vectors(void)
{
	if (pixel_uses_vectors())
		fpu_release();
}

uint64_t port_now_ns(void)
{
	return time_now_ns();
}

int port_sleep_until(uint64_t deadline_ns)
{
	int error = wait_on(NULL, deadline_ns);

	return error == -ETIMEDOUT ? 0 : error;
}

static void timer_thread(void *context)
{
	struct port_timer *timer = context;

	current->makes_rounds = true;
	while (!timer->stopping) {
		current->awaits_idle = timer->hurried;
		if (wait_on(&timer->changed, timer->deadline_ns) != -ETIMEDOUT || timer->stopping)
			continue;
		current->awaits_idle = timer->hurried = false;
		timer->deadline_ns = NEVER;
		timer->function(timer->context);
		/* A timer function that is always overdue must not starve the programs. */
		cond_resched();
	}
	timer->stopped = true;
	wake_all(&timer->changed);
}

struct port_timer *port_timer_create(void (*function)(void *context), void *context)
{
	struct port_timer *timer = kmalloc(sizeof(*timer));

	if (!timer)
		return NULL;
	*timer = (struct port_timer){ function, context, .deadline_ns = NEVER };
	if (kernel_thread_start(timer_thread, timer)) {
		kfree(timer);
		return NULL;
	}
	return timer;
}

void port_timer_destroy(struct port_timer *timer)
{
	if (!timer)
		return;
	timer->stopping = true;
	wake_all(&timer->changed);
	while (!timer->stopped)
		wait_uninterruptible(&timer->changed, NEVER);
	kfree(timer);
}

void port_timer_set(struct port_timer *timer, uint64_t deadline_ns)
{
	if (deadline_ns < timer->deadline_ns) {
		timer->deadline_ns = deadline_ns;
		wake_all(&timer->changed);
	}
}

void port_timer_hurry(struct port_timer *timer)
{
	timer->hurried = true;
}

void port_log(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	log_line(false, format, arguments);
	va_end(arguments);
}
