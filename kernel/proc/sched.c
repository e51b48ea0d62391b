/*
 * The scheduler. Whoever has had the processor least runs next, so a shell or a display's refresh
 * gets its turn at once however many programs are busy.
 *
 * Under the virtual clock, the order must not depend on who was how fast. Threads then run in the
 * order in which they woke, and each until it sleeps, gives way or has used up a long turn.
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

#define LONG_TIME_SLICE_NS (200 * NS_PER_MS)

static struct thread boot_thread;
struct thread *current = &boot_thread;
bool need_resched;

static struct list ready = LIST_INIT(ready); /* in order of vruntime_ns */
static struct thread *exited;		     /* still on its stack until the next one runs */
static bool idle, program_ran;
static unsigned device_waiters;
static uint64_t slice_start_ns, accounted_ns, idle_ns;
static uint64_t fair_now_ns = TIME_SLICE_NS; /* about the vruntime_ns of those who are running */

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

static void make_ready(struct thread *thread)
{
	/* A long turn counts from when another thread begins to wait for it. */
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
	thread->vruntime_ns = fair_now_ns + TIME_SLICE_NS;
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
	/* Sleeping earns a head start, but no more than a turn. */
	thread->vruntime_ns = MAX(thread->vruntime_ns, fair_now_ns - TIME_SLICE_NS);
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

uint64_t sched_tick(uint64_t now_ns)
{
	uint64_t next_ns = NEVER;

	if (!idle)
		sched_account();
	if (!idle && list_empty(&ready))
		fair_now_ns = MAX(fair_now_ns, current->vruntime_ns);
	if (time_is_virtual)
		virtual_watch_readers(now_ns);
	else
		next_ns = timers_tick(now_ns);
	list_for_each(thread, &threads, struct thread, link) {
		if (!thread_sleeps_in_real_time(thread))
			continue;
		if (thread->deadline_ns <= now_ns)
			sched_wake(thread, -ETIMEDOUT);
		else
			next_ns = MIN(next_ns, thread->deadline_ns);
	}
	if (idle || list_empty(&ready))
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

/* Not under the virtual clock, where all sleep at every reading of it. */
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
	bool at_rest = !device_waiters;

	idle = true;
	if (at_rest)
		notify_idle();
	while (list_empty(&ready)) {
		if (time_is_virtual && at_rest && virtual_advance())
			cpu_take_interrupts();
		else
			cpu_wait_for_interrupt();
	}
	idle = false;
	accounted_ns = clock_now_ns();
	if (at_rest)
		idle_ns += accounted_ns - start_ns;
}

static void run_next(void)
{
	struct thread *previous = current;

	if (list_empty(&ready))
		wait_for_work();
	current = list_first(&ready, struct thread, run_link);
	list_remove(&current->run_link);
	fair_now_ns = MAX(fair_now_ns, current->vruntime_ns);
	slice_start_ns = accounted_ns;
	need_resched = false;
	program_ran |= current->process != NULL;
	if (!list_empty(&ready))
		clock_wake_by(slice_end_ns());
	if (current == previous)
		return;

	/* A kernel thread runs in whatever space is loaded, which spares the TLB. */
	if (current->process && (current->loading || current->process->mm)) {
		mm_activate(current->loading ? current->loading : current->process->mm);
		trap_frame_make_current(current->frame);
	}
	context_switch(&previous->saved, current->saved);
	sched_finish_switch();
}

/* Lets nobody overtake a thread because its device is slow. True if it woke within its turn. */
static bool keep_slice(void)
{
	while (current->sleeping && !need_resched)
		cpu_wait_for_interrupt();
	if (current->sleeping)
		return false;
	list_remove(&current->run_link);
	return true;
}

void sched_switch(void)
{
	device_waiters += current->awaits_device;
	if (time_is_virtual && current->awaits_device && keep_slice())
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

void cond_resched(void)
{
	if (panicking)
		return;
	cpu_take_interrupts();
	if (need_resched)
		sched_yield();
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
