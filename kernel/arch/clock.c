/* Has the machine's timer interrupt at the next deadline. There is no regular tick. */
#include "kernel/arch/clock.h"

#include "kernel/arch/alarm.h"
#include "kernel/proc/thread.h"
#include "kernel/vdso/vdso.h"

#define RESPITE_MAX_NS (500 * NS_PER_US)

struct counter_scale clock_scale;
static uint64_t boot_wall_ns, shot_ns = NEVER;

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

	if (deadline_ns >= shot_ns)
		return;
	now_ns = clock_now_ns();
	shot_ns = CLAMP(deadline_ns, now_ns, now_ns + ALARM_LONGEST_NS);
	alarm_set(now_ns, shot_ns - now_ns);
}

/* Timers that are always due must leave programs as much time as they take themselves. */
static void shot_fired(void)
{
	uint64_t now_ns = clock_now_ns(), next_ns, done_ns;

	shot_ns = NEVER;
	next_ns = sched_tick(now_ns);
	done_ns = clock_now_ns();
	next_ns = MAX(next_ns, done_ns + MIN(done_ns - now_ns, RESPITE_MAX_NS));
	clock_wake_by(MIN(next_ns, now_ns + ALARM_LONGEST_NS));
}

void clock_init(void)
{
	boot_wall_ns = counter_init();
	alarm_init(shot_fired);
	clock_wake_by(ALARM_LONGEST_NS);
}
