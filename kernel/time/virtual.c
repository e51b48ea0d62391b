/*
 * The virtual clock. It moves only when every thread sleeps and none waits for a device, and then
 * it jumps to the next deadline. Nothing that a program sees of it depends on the host's speed:
 *
 * - Reading the clock is a short sleep. So a program that spins on the clock makes progress, and
 *   readings by several threads complete in the order of their deadlines.
 * - Threads that are due at the same time wake one by one, each when all others sleep again.
 */
#include "kernel/time/virtual.h"

#include "kernel/arch/clock.h"
#include "kernel/lib/errno.h"
#include "kernel/proc/thread.h"

/* A reading takes 1 us. That doubles, up to about 1 ms, while the guest reads and is never idle. */
#define SHORTEST_READING_NS NS_PER_US
#define READINGS_PER_DOUBLING 256
#define MOST_DOUBLINGS 10
#define REST_NS NS_PER_MS

/* Once the guest has stalled, a reading waits this long in real time for other threads to sleep. */
#define PATIENCE_NS (2 * NS_PER_S)

static uint64_t now_ns, idle_ns, limit_ns = NEVER, timers_due_ns = NEVER;
static bool at_limit;
static uint64_t program_ran_ns; /* when a program other than the clock's controller last ran */

static uint64_t readings;     /* since the guest was last idle for REST_NS */
static uint64_t idle_then_ns; /* idle_ns at the last reading */
static unsigned waiting_readers;

uint64_t virtual_now_ns(void)
{
	return now_ns;
}

uint64_t virtual_idle_ns(void)
{
	return idle_ns;
}

void virtual_tick_by(uint64_t deadline_ns)
{
	timers_due_ns = MIN(timers_due_ns, deadline_ns);
}

void virtual_set_limit(uint64_t until_ns)
{
	limit_ns = MAX(until_ns, now_ns);
	at_limit = false;
}

bool virtual_at_limit(void)
{
	return at_limit;
}

static void reach_limit(void)
{
	at_limit = true;
	clock_notify_limit();
}

static uint64_t deadline_of(const struct thread *thread)
{
	return thread->sleeping && !thread->awaits_device ? thread->deadline_ns : NEVER;
}

/* Wakes the thread whose deadline passed first, or else serves the timers. False if none is due. */
static bool do_one_due(void)
{
	struct thread *first = NULL;

	list_for_each(thread, &threads, struct thread, link)
		if (deadline_of(thread) <= now_ns &&
		    (!first || thread->deadline_ns < first->deadline_ns))
			first = thread;
	if (first)
		sched_wake(first, -ETIMEDOUT);
	else if (timers_due_ns <= now_ns)
		timers_due_ns = timers_tick(now_ns);
	else
		return false;
	return true;
}

void virtual_note_stop(void)
{
	current->slept_ns = now_ns;
	if (current->process && !clock_is_controlled_by(current->process))
		program_ran_ns = now_ns;
}

/*
 * A periodic kernel timer, such as a display's refresh, has no work until a program has run again.
 * The clock skips such timers, so that ten idle minutes do not cost 36,000 refreshes.
 */
uint64_t virtual_next_ns(void)
{
	uint64_t stop_ns = timers_due_ns;

	list_for_each(thread, &threads, struct thread, link)
		if (!thread->makes_rounds || thread->slept_ns <= program_ran_ns ||
		    thread->wake_reason != -ETIMEDOUT)
			stop_ns = MIN(stop_ns, deadline_of(thread));
	return MAX(stop_ns, now_ns);
}

bool virtual_advance(void)
{
	uint64_t stop_ns;

	list_for_each(thread, &threads, struct thread, link)
		thread->patient_until_ns = 0;
	tie_note_idle();
	if (do_one_due())
		return true;
	stop_ns = MIN(virtual_next_ns(), limit_ns);
	if (at_limit || stop_ns > VIRTUAL_END_NS)
		return false;
	if (stop_ns == now_ns)
		reach_limit();
	if (!waiting_readers)
		idle_ns += stop_ns - now_ns;
	now_ns = stop_ns;
	return true;
}

/* Moves the clock although a thread can run. */
static void force(uint64_t to_ns)
{
	if (now_ns == limit_ns)
		return;
	tie_note_broken();
	now_ns = CLAMP(to_ns, now_ns, limit_ns);
	while (do_one_due())
		continue;
	if (now_ns == limit_ns)
		reach_limit();
}

static uint64_t next_reading_ns(void)
{
	if (idle_ns - idle_then_ns >= REST_NS)
		readings = 0;
	idle_then_ns = idle_ns;
	readings++;
	return SHORTEST_READING_NS << MIN(readings / READINGS_PER_DOUBLING, MOST_DOUBLINGS);
}

static bool is_impatient(const struct thread *thread)
{
	return thread->patient_until_ns && clock_now_ns() >= thread->patient_until_ns;
}

/* Computing takes no virtual time, so readings are the only CPU time that programs are charged. */
void virtual_spend_reading(void)
{
	uint64_t spent_ns = next_reading_ns(), end_ns = now_ns + spent_ns;

	current->cpu_ns += spent_ns;
	current->process->cpu_ns += spent_ns;
	if (is_impatient(current) && !sched_others_idle())
		force(end_ns);
	waiting_readers++;
	current->reads_clock = true;
	wait_on(NULL, end_ns);
	current->reads_clock = false;
	waiting_readers--;
}

bool virtual_reader_waits(void)
{
	return waiting_readers && now_ns != limit_ns;
}

/*
 * A thread that has waited for PATIENCE_NS reads the clock without waiting for others, until all
 * threads sleep again. That applies to it alone, so one program does not affect the next.
 */
void virtual_release_readers(uint64_t real_ns)
{
	if (!virtual_reader_waits())
		return;
	list_for_each(thread, &threads, struct thread, link) {
		if (!thread->reads_clock)
			continue;
		if (!thread->patient_until_ns)
			thread->patient_until_ns = real_ns + PATIENCE_NS;
		if (thread->sleeping && is_impatient(thread))
			force(thread->deadline_ns);
	}
}
