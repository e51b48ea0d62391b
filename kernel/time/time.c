/* Chooses the guest's clock at boot, and forwards each call to the real or the virtual one. */
#include "kernel/time/time.h"

#include "kernel/arch/clock.h"
#include "kernel/lib/cmdline.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/proc/thread.h"
#include "kernel/time/virtual.h"

bool time_is_virtual;

uint64_t time_idle_ns(void)
{
	return time_is_virtual ? virtual_idle_ns() : sched_idle_ns();
}

void time_tick_by(uint64_t deadline_ns)
{
	if (time_is_virtual)
		virtual_tick_by(deadline_ns);
	else
		clock_wake_by(deadline_ns);
}

void time_note_reading(void)
{
	if (time_is_virtual && !clock_is_controlled_by(current->process))
		virtual_spend_reading();
}

static void choose_clock(void)
{
	const char *name = cmdline_value("clock");

	time_is_virtual = name && !strcmp(name, "virtual");
	if (name && !time_is_virtual && strcmp(name, "real") != 0)
		log_info("clock=%s: choose real or virtual", name);
}
INITCALL(INIT_EARLY, choose_clock);
