/* Polled timers. They share one thread, so a device that hangs delays the other displays. */
#include "kernel/lib/list.h"
#include "porting/defaults/defaults.h"

struct port_timer {
	void (*function)(void *context);
	void *context;
	uint64_t deadline_ns;
	bool running;
	struct list link;
};

static struct list timers = LIST_INIT(timers);

struct port_timer *port_timer_create(void (*function)(void *context), void *context)
{
	struct port_timer *timer = port_alloc(sizeof(*timer));

	if (!timer)
		return NULL;
	*timer = (struct port_timer){ .function = function,
				      .context = context,
				      .deadline_ns = NEVER };
	list_append(&timers, &timer->link);
	return timer;
}

void port_timer_destroy(struct port_timer *timer)
{
	if (!timer)
		return;
	while (timer->running)
		port_sleep_until(port_now_ns() + NS_PER_MS);
	list_remove(&timer->link);
	port_free(timer);
}

void port_timer_set(struct port_timer *timer, uint64_t deadline_ns)
{
	timer->deadline_ns = MIN(timer->deadline_ns, deadline_ns);
}

/* A function may sleep while other timers go away, so the next link is read only after it. */
void port_run_timers(void)
{
	for (struct list *link = timers.next; link != &timers; link = link->next) {
		struct port_timer *timer = container_of(link, struct port_timer, link);

		if (timer->running || timer->deadline_ns > port_now_ns())
			continue;
		timer->deadline_ns = NEVER;
		timer->running = true;
		timer->function(timer->context);
		timer->running = false;
	}
}
