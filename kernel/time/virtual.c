/*
 * The virtual clock. It moves only when every thread sleeps and none waits for a device, and then
 * it jumps to the next deadline. Nothing that a program sees of it depends on the host's speed:
 *
 * - Reading the clock is a short sleep. So a program that spins on the clock makes progress, and
 *   readings by several threads complete in the order of their deadlines.
 * - Threads that are due at the same time wake one by one, each when all others sleep again.
 *
 * A thread often runs alone: all others sleep, and none is due for a while. Until then the outcome
 * of its sleeps and readings is known, so they skip the scheduler, and the vDSO can take readings
 * without the kernel. Programs see the same times either way.
 */
#include "kernel/time/virtual.h"

#include "kernel/arch/clock.h"
#include "kernel/lib/errno.h"
#include "kernel/proc/thread.h"
#include "kernel/vdso/data.h"

/* A reading takes 1 us. That doubles, up to about 1 ms, while the guest reads and is never idle. */
#define SHORTEST_READING_NS NS_PER_US
#define READINGS_PER_DOUBLING 256
#define MOST_DOUBLINGS 10
#define REST_NS NS_PER_MS

/* Once the guest has stalled, a reading waits this long in real time for other threads to sleep. */
#define PATIENCE_NS (2 * NS_PER_S)

uint64_t virtual_now_ns;
static uint64_t idle_ns, limit_ns = NEVER, timers_due_ns = NEVER;
static bool at_limit, stops_when_idle;
static uint64_t program_ran_ns; /* when a program other than the clock's controller last ran */

static uint64_t readings;     /* since the guest was last idle for REST_NS */
static uint64_t idle_then_ns; /* idle_ns at the last reading */
static unsigned waiting_readers;

/* Up to this time, nothing concerns any thread but the current one. 0 if that is not known. */
static uint64_t alone_until_ns;
static bool may_skip_sleep; /* once per trap, so that a loop in the kernel still takes interrupts */

uint64_t virtual_idle_ns(void)
{
	return idle_ns;
}

void virtual_tick_by(uint64_t deadline_ns)
{
	timers_due_ns = MIN(timers_due_ns, deadline_ns);
	if (deadline_ns <= alone_until_ns)
		alone_until_ns = 0;
}

void virtual_set_limit(uint64_t until_ns)
{
	limit_ns = MAX(until_ns, virtual_now_ns);
	at_limit = false;
	alone_until_ns = 0;
}

bool virtual_at_limit(void)
{
	return at_limit;
}

void virtual_stop_when_idle(bool on)
{
	stops_when_idle = on;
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

/* Returns the thread whose deadline passed first, or NULL. */
static struct thread *first_due(void)
{
	struct thread *first = NULL;

	list_for_each(thread, &threads, struct thread, link)
		if (deadline_of(thread) <= virtual_now_ns &&
		    (!first || thread->deadline_ns < first->deadline_ns))
			first = thread;
	return first;
}

/* Wakes the first thread that is due, or else serves the timers. False if nothing is due. */
static bool do_one_due(void)
{
	struct thread *first = first_due();

	if (first)
		sched_wake(first, -ETIMEDOUT);
	else if (timers_due_ns <= virtual_now_ns)
		timers_due_ns = timers_tick(virtual_now_ns);
	else
		return false;
	return true;
}

void virtual_note_stop(void)
{
	current->slept_ns = virtual_now_ns;
	if (current->process && !clock_is_controlled_by(current->process))
		program_ran_ns = virtual_now_ns;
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
	return MAX(stop_ns, virtual_now_ns);
}

void virtual_note_ready(void)
{
	alone_until_ns = 0;
}

/* Call this when the clock has woken a thread, and all others sleep. */
static void note_alone(const struct thread *woken)
{
	uint64_t due_ns = timers_due_ns;

	if (!woken->process || clock_is_controlled_by(woken->process) ||
	    waiting_readers > woken->reads_clock)
		return;
	list_for_each(thread, &threads, struct thread, link)
		due_ns = MIN(due_ns, deadline_of(thread));
	if (due_ns > virtual_now_ns)
		alone_until_ns = MIN(due_ns - 1, MIN(limit_ns, VIRTUAL_END_NS));
}

bool virtual_skip_sleep(uint64_t deadline_ns)
{
	if (deadline_ns > alone_until_ns || !may_skip_sleep ||
	    (stops_when_idle && !waiting_readers))
		return false;
	may_skip_sleep = false;
	program_ran_ns = virtual_now_ns;
	if (!waiting_readers)
		idle_ns += deadline_ns - virtual_now_ns;
	virtual_now_ns = deadline_ns;
	return true;
}

bool virtual_advance(void)
{
	struct thread *first = first_due();
	uint64_t stop_ns;

	list_for_each(thread, &threads, struct thread, link)
		thread->patient_until_ns = 0;
	tie_note_idle();
	if (first) {
		sched_wake(first, -ETIMEDOUT);
		note_alone(first);
		return true;
	}
	if (do_one_due())
		return true;
	if (stops_when_idle && !waiting_readers)
		limit_ns = virtual_now_ns;
	stop_ns = MIN(virtual_next_ns(), limit_ns);
	if (at_limit || stop_ns > VIRTUAL_END_NS)
		return false;
	if (stop_ns == virtual_now_ns)
		reach_limit();
	if (!waiting_readers)
		idle_ns += stop_ns - virtual_now_ns;
	virtual_now_ns = stop_ns;
	return true;
}

/* Moves the clock although a thread can run. */
static void force(uint64_t to_ns)
{
	if (virtual_now_ns == limit_ns)
		return;
	tie_note_broken();
	virtual_now_ns = CLAMP(to_ns, virtual_now_ns, limit_ns);
	while (do_one_due())
		continue;
	if (virtual_now_ns == limit_ns)
		reach_limit();
}

/* The next reading's position among those since the guest last rested, counting from 1. */
static uint64_t next_reading(void)
{
	return idle_ns - idle_then_ns >= REST_NS ? 1 : readings + 1;
}

static uint64_t next_reading_ns(void)
{
	return SHORTEST_READING_NS << MIN(next_reading() / READINGS_PER_DOUBLING, MOST_DOUBLINGS);
}

/* Computing takes no virtual time, so readings are the only CPU time that programs are charged. */
static inline void charge_readings(uint64_t count, uint64_t spent_ns)
{
	readings = next_reading() + count - 1;
	idle_then_ns = idle_ns;
	current->cpu_ns += spent_ns;
	current->process->cpu_ns += spent_ns;
}

void virtual_grant_readings(void)
{
	static uint32_t serial;
	struct vdso_budget *budget = &vdso_shared_data->budget;
	uint64_t wall_ns = vdso_shared_data->boot_date_ns + virtual_now_ns;
	uint64_t alone_ns = alone_until_ns - MIN(alone_until_ns, virtual_now_ns);
	uint64_t second_ns = NS_PER_S - 1 - MAX(virtual_now_ns % NS_PER_S, wall_ns % NS_PER_S);
	uint64_t same_cost = READINGS_PER_DOUBLING - next_reading() % READINGS_PER_DOUBLING;

	budget->reading_ns = (uint32_t)next_reading_ns();
	budget->total_ns = (uint32_t)MIN(same_cost * budget->reading_ns, MIN(alone_ns, second_ns));
	budget->since_boot =
		(struct vdso_time){ virtual_now_ns / NS_PER_S, virtual_now_ns % NS_PER_S };
	budget->wall = (struct vdso_time){ wall_ns / NS_PER_S, wall_ns % NS_PER_S };
	*vdso_shared_spending = (union vdso_spending){ .serial = ++serial };
	may_skip_sleep = true;
}

void virtual_collect_readings(void)
{
	const struct vdso_budget *budget = &vdso_shared_data->budget;
	uint64_t count = MIN(vdso_shared_spending->spent_ns, budget->total_ns) / budget->reading_ns;

	if (!count)
		return;
	charge_readings(count, count * budget->reading_ns);
	virtual_now_ns += count * budget->reading_ns;
	program_ran_ns = virtual_now_ns - budget->reading_ns;
}

static bool is_impatient(const struct thread *thread)
{
	return thread->patient_until_ns && clock_now_ns() >= thread->patient_until_ns;
}

void virtual_spend_reading(void)
{
	uint64_t spent_ns = next_reading_ns(), end_ns = virtual_now_ns + spent_ns;

	charge_readings(1, spent_ns);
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
	return waiting_readers && virtual_now_ns != limit_ns;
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
