/* The tickless timer: programs the one-shot timer for the next deadline. */
#include "kernel/arch/clock.h"

#include "kernel/arch/clockevent.h"
#include "kernel/proc/thread.h"
#include "kernel/vdso/vdso.h"

#define MIN_GAP_LIMIT_NS (500 * NS_PER_US)

struct counter_scale clock_scale;
static uint64_t boot_wall_ns, next_event_ns = NEVER;

uint64_t clock_boot_date_ns(void)
{
	return boot_wall_ns;
}

void clock_set_scale(struct counter_scale scale)
{
	clock_scale = scale;
	vdso_update_clock();
}

void clock_wake_by(uint64_t deadline_ns)
{
	uint64_t now_ns;

	if (deadline_ns >= next_event_ns)
		return;
	now_ns = clock_now_ns();
	next_event_ns = CLAMP(deadline_ns, now_ns, now_ns + CLOCKEVENT_MAX_NS);
	clockevent_set(now_ns, next_event_ns - now_ns);
}

/*
 * If timers are always due, the next interrupt is delayed by as long as this one took, up to
 * MIN_GAP_LIMIT_NS, so that programs still get to run.
 */
static void timer_fired(void)
{
	uint64_t now_ns = clock_now_ns(), next_ns, done_ns;

	next_event_ns = NEVER;
	next_ns = sched_tick(now_ns);
	done_ns = clock_now_ns();
	next_ns = MAX(next_ns, done_ns + MIN(done_ns - now_ns, MIN_GAP_LIMIT_NS));
	clock_wake_by(MIN(next_ns, now_ns + CLOCKEVENT_MAX_NS));
}

void clock_init(void)
{
	boot_wall_ns = counter_init();
	clockevent_init(timer_fired);
	clock_wake_by(CLOCKEVENT_MAX_NS);
}
