/*
 * The scheduler. The thread that has had the least CPU time runs next, so a shell or a display
 * refresh runs promptly however many programs are busy.
 *
 * Under the virtual clock, the order must not depend on the host's speed. Threads then run in the
 * order in which they woke, and each runs until it sleeps or yields. There are two exceptions:
 *
 * - The clock's controller runs as soon as it wakes, so that the launcher can always reach the
 *   guest. The thread that it preempts continues next, so programs do not notice.
 * - Once the guest has stalled, threads get time slices. See kernel/time/tie.c.
 */
#include "kernel/arch/clock.h"
#include "kernel/arch/cpu.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/mm/address_space.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"
#include "kernel/time/time.h"
#include "kernel/time/virtual.h"

/* Both are real times, and apply under the virtual clock. */
#define LONG_TIME_SLICE_NS (200 * NS_PER_MS)
#define DEVICE_PATIENCE_NS (4 * NS_PER_S)

static struct thread boot_thread;
struct thread *current = &boot_thread;
bool need_resched;

static struct list ready = LIST_INIT(ready); /* in order of vruntime_ns */
static struct thread *exited;		     /* its stack is in use until the next one runs */
static bool idle, program_ran;
static unsigned device_waiters;
static uint64_t slice_start_ns, accounted_ns, idle_ns;
static uint64_t min_vruntime_ns = TIME_SLICE_NS; /* follows the threads that are running */

bool thread_sleeps_in_real_time(const struct thread *thread)
{
	return thread->sleeping && (thread->awaits_device || !time_is_virtual);
}

static uint64_t slice_end_ns(void)
{
	return slice_start_ns + (time_is_virtual ? LONG_TIME_SLICE_NS : TIME_SLICE_NS);
}

static void enqueue(struct thread *thread)
{
	struct list *before = &ready;

	list_for_each(other, &ready, struct thread, run_link) {
		if (other->vruntime_ns > thread->vruntime_ns && !time_is_virtual) {
			before = &other->run_link;
			break;
		}
	}
	list_append(before, &thread->run_link);
}

static bool has_time_slices(void)
{
	return !time_is_virtual || tie_may_be_broken();
}

static bool controls_clock(const struct thread *thread)
{
	return time_is_virtual && thread->process && clock_is_controlled_by(thread->process);
}

static void make_ready(struct thread *thread)
{
	if (time_is_virtual)
		virtual_note_ready();
	if (controls_clock(thread)) {
		list_append(ready.next, &thread->run_link);
		need_resched |= thread != current;
		return;
	}
	/* A long time slice counts from when another thread begins to wait for the CPU. */
	if (time_is_virtual && !idle && list_empty(&ready))
		slice_start_ns = clock_now_ns();
	enqueue(thread);
	if (idle)
		return;
	if (thread->vruntime_ns < current->vruntime_ns && !time_is_virtual)
		need_resched = true;
	clock_wake_by(slice_end_ns());
}

void sched_start(struct thread *thread)
{
	thread->vruntime_ns = min_vruntime_ns + TIME_SLICE_NS;
	make_ready(thread);
}

void sched_wake(struct thread *thread, int reason)
{
	if (thread->queue) {
		struct thread **link = &thread->queue->first;

		while (*link != thread)
			link = &(*link)->next_waiter;
		*link = thread->next_waiter;
	}
	/* A thread that slept gets a head start of at most one time slice. */
	thread->vruntime_ns = MAX(thread->vruntime_ns, min_vruntime_ns - TIME_SLICE_NS);
	thread->wake_reason = reason;
	thread->sleeping = false;
	device_waiters -= thread->awaits_device;
	make_ready(thread);
}

void sched_account(void)
{
	uint64_t now_ns = clock_now_ns(), spent_ns = now_ns - accounted_ns;

	accounted_ns = now_ns;
	current->vruntime_ns += spent_ns;
	if (time_is_virtual)
		return;
	current->cpu_ns += spent_ns;
	if (current->process)
		current->process->cpu_ns += spent_ns;
}

bool sched_others_idle(void)
{
	return list_empty(&ready) && !device_waiters;
}

uint64_t sched_idle_ns(void)
{
	return idle_ns;
}

/* Returns when the timer interrupt is next needed for this. */
static uint64_t watch_for_ties(uint64_t now_ns)
{
	if (idle || (list_empty(&ready) && !virtual_reader_waits()))
		return NEVER;
	if (tie_may_be_broken())
		virtual_release_readers(now_ns);
	return tie_watch(now_ns);
}

uint64_t sched_tick(uint64_t now_ns)
{
	uint64_t next_ns;

	if (!idle)
		sched_account();
	if (!idle && list_empty(&ready))
		min_vruntime_ns = MAX(min_vruntime_ns, current->vruntime_ns);
	next_ns = time_is_virtual ? watch_for_ties(now_ns) : timers_tick(now_ns);
	list_for_each(thread, &threads, struct thread, link) {
		if (!thread_sleeps_in_real_time(thread))
			continue;
		if (thread->deadline_ns <= now_ns)
			sched_wake(thread, -ETIMEDOUT);
		else
			next_ns = MIN(next_ns, thread->deadline_ns);
	}
	if (idle || list_empty(&ready) || !has_time_slices())
		return next_ns;
	if (now_ns < slice_end_ns())
		return MIN(next_ns, slice_end_ns());
	need_resched = true;
	return next_ns;
}

void sched_finish_switch(void)
{
	if (exited)
		thread_destroy(exited);
	exited = NULL;
}

/* This is not done under the virtual clock, where the guest goes idle at every reading of it. */
static void notify_idle(void)
{
	if (!program_ran || time_is_virtual)
		return;
	program_ran = false;
	list_for_each(thread, &threads, struct thread, link)
		if (thread->sleeping && thread->awaits_idle)
			sched_wake(thread, -ETIMEDOUT);
}

static void wait_for_work(void)
{
	uint64_t start_ns = accounted_ns;
	bool no_device_wait = !device_waiters;

	idle = true;
	if (no_device_wait)
		notify_idle();
	while (list_empty(&ready)) {
		if (time_is_virtual && no_device_wait && virtual_advance())
			cpu_take_interrupts();
		else
			cpu_wait_for_interrupt();
	}
	idle = false;
	accounted_ns = clock_now_ns();
	if (no_device_wait)
		idle_ns += accounted_ns - start_ns;
}

static void run_next(void)
{
	struct thread *previous = current;

	if (list_empty(&ready))
		wait_for_work();
	current = list_first(&ready, struct thread, run_link);
	list_remove(&current->run_link);
	min_vruntime_ns = MAX(min_vruntime_ns, current->vruntime_ns);
	slice_start_ns = accounted_ns;
	need_resched = false;
	program_ran |= current->process != NULL;
	if (!list_empty(&ready))
		clock_wake_by(slice_end_ns());
	if (current == previous)
		return;

	/* A kernel thread keeps the previous address space, which avoids a TLB flush. */
	if (current->process && (current->loading || current->process->mm)) {
		mm_activate(current->loading ? current->loading : current->process->mm);
		trap_frame_make_current(current->frame);
	}
	context_switch(&previous->saved, current->saved);
	sched_finish_switch();
}

/*
 * Keeps the CPU while the current thread waits for a device, so that the device's speed does not
 * change the order of threads. Returns false if the wait takes too long and others must run.
 */
static bool wait_in_place(void)
{
	uint64_t deadline_ns = clock_now_ns() + DEVICE_PATIENCE_NS;

	while (current->sleeping && (list_empty(&ready) || clock_now_ns() < deadline_ns))
		cpu_wait_for_interrupt();
	if (current->sleeping) {
		tie_note_broken();
		return false;
	}
	list_remove(&current->run_link);
	return true;
}

void sched_switch(void)
{
	device_waiters += current->awaits_device;
	if (time_is_virtual && current->awaits_device && wait_in_place())
		return;
	sched_account();
	run_next();
}

void sched_yield(void)
{
	sched_account();
	enqueue(current);
	run_next();
}

/* Lets the clock's controller run, and then continues with the same time slice. */
static void yield_to_controller(struct thread *controller)
{
	uint64_t start_ns = slice_start_ns;

	sched_account();
	list_append(controller->run_link.next, &current->run_link);
	run_next();
	slice_start_ns = start_ns;
}

void sched_preempt(void)
{
	struct thread *next = list_first(&ready, struct thread, run_link);

	if (!next) {
		need_resched = false;
	} else if (controls_clock(next)) {
		yield_to_controller(next);
	} else {
		if (time_is_virtual)
			tie_note_broken();
		sched_yield();
	}
}

void cond_resched(void)
{
	if (panicking)
		return;
	cpu_take_interrupts();
	if (need_resched)
		sched_preempt();
}

_Noreturn void sched_exit(void)
{
	current->process = NULL;
	exited = current == &boot_thread ? NULL : current;
	run_next();
	panic("a thread ran after its end");
}

SYSCALL(sched_yield, void)
{
	struct thread *next = list_first(&ready, struct thread, run_link);

	if (next) {
		current->vruntime_ns = MAX(current->vruntime_ns, next->vruntime_ns);
		sched_yield();
	}
	return 0;
}
