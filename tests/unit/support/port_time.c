/* The host port's locks, clock and timers, for one thread in simulated time. */
#include "kernel/lib/list.h"
#include "tests/unit/support/host.h"

struct port_lock {
	bool held;
};

struct port_timer {
	struct list link;
	void (*function)(void *context);
	void *context;
	uint64_t deadline_ns;
	bool running;
};

void (*host_meanwhile)(void);
unsigned host_atomic_depth, host_pauses;
bool host_killed;

static struct list timers = LIST_INIT(timers);
static uint64_t now_ns = NS_PER_S;
static size_t held_locks;
static bool interrupt_pending, in_timer;

void host_may_sleep(void)
{
	void (*meanwhile)(void) = host_meanwhile;

	HOST_REQUIRE(!host_atomic_depth, "sleeping where that is not allowed");
	host_check_regions();
	if (meanwhile) {
		host_meanwhile = NULL; /* it may come here itself */
		meanwhile();
		host_meanwhile = meanwhile;
	}
}

struct port_lock *port_lock_create(void)
{
	return port_alloc(sizeof(struct port_lock));
}

void port_lock_destroy(struct port_lock *lock)
{
	HOST_REQUIRE(!lock || !lock->held, "a held lock is destroyed");
	port_free(lock);
}

void port_lock(struct port_lock *lock)
{
	host_may_sleep();
	HOST_REQUIRE(!lock->held, "deadlock: the lock is already held");
	lock->held = true;
	held_locks++;
}

void port_unlock(struct port_lock *lock)
{
	HOST_REQUIRE(lock->held, "a lock is released that is not held");
	lock->held = false;
	held_locks--;
}

int port_pause(void)
{
	host_pauses++;
	host_may_sleep();
	return host_killed && !in_timer ? -EINTR : 0;
}

/* The host's kernel saves the vector registers. */
void port_claim_vectors(void)
{
}

struct port_timer *port_timer_create(void (*function)(void *context), void *context)
{
	struct port_timer *timer = port_alloc(sizeof(*timer));

	if (!timer)
		return NULL;
	*timer = (struct port_timer){ .function = function, .context = context };
	timer->deadline_ns = NEVER;
	list_append(&timers, &timer->link);
	return timer;
}

void port_timer_destroy(struct port_timer *timer)
{
	if (!timer)
		return;
	host_may_sleep();
	HOST_REQUIRE(!timer->running, "deadlock: a timer is destroyed by its own function");
	list_remove(&timer->link);
	port_free(timer);
}

void port_timer_set(struct port_timer *timer, uint64_t deadline_ns)
{
	timer->deadline_ns = MIN(timer->deadline_ns, deadline_ns);
}

size_t host_armed_timers(void)
{
	size_t count = 0;

	list_for_each(timer, &timers, struct port_timer, link)
		count += timer->deadline_ns != NEVER;
	return count;
}

static struct port_timer *first_due(uint64_t by_ns)
{
	struct port_timer *first = NULL;

	list_for_each(timer, &timers, struct port_timer, link)
		if (!timer->running && timer->deadline_ns <= by_ns &&
		    (!first || timer->deadline_ns < first->deadline_ns))
			first = timer;
	return first;
}

/* A timer's thread might wait for the sleeper's lock, so here it does not start before then. */
static void run_until(uint64_t deadline_ns)
{
	struct port_timer *timer;

	HOST_REQUIRE(deadline_ns != NEVER, "sleeping for ever");
	host_may_sleep();
	while (!held_locks && (timer = first_due(deadline_ns))) {
		now_ns = MAX(now_ns, timer->deadline_ns);
		timer->deadline_ns = NEVER;
		timer->running = in_timer = true;
		timer->function(timer->context);
		timer->running = in_timer = false;
		HOST_REQUIRE(!held_locks, "a timer's function returned with a lock held");
	}
	now_ns = MAX(now_ns, deadline_ns);
}

uint64_t port_now_ns(void)
{
	return now_ns;
}

int port_sleep_until(uint64_t deadline_ns)
{
	if (interrupt_pending) {
		interrupt_pending = false;
		return -ERESTARTSYS;
	}
	run_until(deadline_ns);
	return 0;
}

void host_advance(uint64_t ns)
{
	HOST_REQUIRE(!held_locks, "a lock was left held");
	run_until(now_ns + ns);
}

void host_interrupt_next_sleep(void)
{
	interrupt_pending = true;
}
