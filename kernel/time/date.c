/*
 * The date, which is the guest's clock plus the date at boot. Setting the date changes the latter.
 * Timers that wait for a date keep it as a date, so they stay in phase with the new one.
 */
#include "kernel/arch/clock.h"
#include "kernel/event/timerfd.h"
#include "kernel/lib/cmdline.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/parse.h"
#include "kernel/lib/string.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/clocks.h"
#include "kernel/syscall/syscall.h"
#include "kernel/syscall/time.h"
#include "kernel/time/time.h"
#include "kernel/vdso/vdso.h"

#define VIRTUAL_BOOT_DATE_NS (1735689600 * NS_PER_S) /* 2025-01-01 00:00:00 UTC */
#define LAST_DATE_S 8277292035			     /* in 2232, as on Linux */

static uint64_t boot_date_ns = NEVER; /* until it is set */

uint64_t time_boot_date_ns(void)
{
	if (boot_date_ns != NEVER)
		return boot_date_ns;
	return time_is_virtual ? VIRTUAL_BOOT_DATE_NS : clock_boot_date_ns();
}

uint64_t time_wall_ns(void)
{
	return time_boot_date_ns() + time_now_ns();
}

uint64_t time_from_wall(uint64_t wall_ns)
{
	return wall_ns == NEVER ? NEVER : wall_ns - MIN(wall_ns, time_boot_date_ns());
}

int wait_until(struct wait_queue *queue, struct deadline deadline)
{
	if (!deadline.is_date)
		return wait_on(queue, deadline.ns);
	current->awaited_date_ns = deadline.ns;

	int result = wait_on(queue, time_from_wall(deadline.ns));

	current->awaited_date_ns = 0;
	return result;
}

static int set_date(uint64_t date_ns)
{
	uint64_t now_ns = time_now_ns();

	if (date_ns < now_ns || date_ns / NS_PER_S > LAST_DATE_S)
		return -EINVAL;
	/* What was due by the old date still expires. */
	timers_tick(now_ns);
	timerfds_prepare_for_new_date();
	boot_date_ns = date_ns - now_ns;
	vdso_update_clock();
	list_for_each(thread, &threads, struct thread, link)
		if (thread->awaited_date_ns && thread->deadline_ns > now_ns)
			thread->deadline_ns = time_from_wall(thread->awaited_date_ns);
	time_tick_by(now_ns);
	return 0;
}

SYSCALL(clock_settime, int clock, const void __user *from)
{
	uint64_t date_ns;
	int error = clock == CLOCK_REALTIME ? timespec_from_user(from, &date_ns) : -EINVAL;

	return error ? error : set_date(date_ns);
}

/* The second argument, the kernel's time zone, is ignored. */
SYSCALL(settimeofday, const void __user *from)
{
	uint64_t date_ns;

	if (!from)
		return 0;

	int error = timeval_from_user(from, &date_ns);

	return error ? error : set_date(date_ns);
}

/* Parses seconds with an optional fraction. */
static bool parse_date(const char *text, uint64_t *ns)
{
	struct scanner in = scan_start(text, strlen(text));

	if (!scan_number(&in, LAST_DATE_S, ns))
		return false;
	*ns *= NS_PER_S;
	if (scan_literal(&in, "."))
		for (uint64_t unit_ns = NS_PER_S / 10; *in.at >= '0' && *in.at <= '9';
		     unit_ns /= 10)
			*ns += (*in.at++ - '0') * unit_ns;
	return scan_finished(in);
}

static void choose_date(void)
{
	const char *text = cmdline_value("date");
	uint64_t date_ns;

	if (text && parse_date(text, &date_ns))
		boot_date_ns = date_ns;
	else if (text)
		log_info("date=%s: give the seconds since 1970", text);
}
INITCALL(INIT_EARLY, choose_date);
