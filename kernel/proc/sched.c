/*
 * The scheduler. Whoever has had the processor least runs next, so a shell or a display's refresh
 * gets its turn at once however many programs are busy.
 */
#include "kernel/arch/clock.h"
#include "kernel/arch/cpu.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/mm/space.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"

static struct thread boot_thread;
struct thread *current = &boot_thread;
bool turn_is_over;

static struct list ready = LIST_INIT(ready); /* in order of fair_ns */
static struct thread *exited;		     /* still on its stack until the next one runs */
static bool idle;
static uint64_t turn_start_ns, accounted_ns, idle_ns;
static uint64_t fair_now_ns = TURN_NS; /* about the fair_ns of those who are running */

static void enqueue(struct thread *thread)
{
	struct list *before = &ready;

	list_for_each(other, &ready, struct thread, run_link) {
		if (other->fair_ns > thread->fair_ns) {
			before = &other->run_link;
			break;
		}
	}
	list_append(before, &thread->run_link);
}

static void make_ready(struct thread *thread)
{
	enqueue(thread);
	if (idle)
		return;
	if (thread->fair_ns < current->fair_ns)
		turn_is_over = true;
	clock_wake_by(turn_start_ns + TURN_NS);
}

void sched_start(struct thread *thread)
{
	thread->fair_ns = fair_now_ns + TURN_NS;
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
	thread->fair_ns = MAX(thread->fair_ns, fair_now_ns - TURN_NS);
	thread->wake_reason = reason;
	thread->sleeping = false;
	make_ready(thread);
}

void sched_account(void)
{
	uint64_t now_ns = clock_now_ns(), spent_ns = now_ns - accounted_ns;

	accounted_ns = now_ns;
	current->fair_ns += spent_ns;
	current->cpu_ns += spent_ns;
	if (current->process)
		current->process->cpu_ns += spent_ns;
}

uint64_t sched_idle_ns(void)
{
	return idle_ns;
}

uint64_t sched_tick(uint64_t now_ns)
{
	uint64_t next_ns;

	if (!idle)
		sched_account();
	if (!idle && list_empty(&ready))
		fair_now_ns = MAX(fair_now_ns, current->fair_ns);
	next_ns = timers_tick(now_ns);
	list_for_each(thread, &threads, struct thread, link) {
		if (thread->sleeping && thread->deadline_ns <= now_ns)
			sched_wake(thread, -ETIMEDOUT);
		else if (thread->sleeping)
			next_ns = MIN(next_ns, thread->deadline_ns);
	}
	if (idle || list_empty(&ready))
		return next_ns;
	if (now_ns < turn_start_ns + TURN_NS)
		return MIN(next_ns, turn_start_ns + TURN_NS);
	turn_is_over = true;
	return next_ns;
}

void sched_finish_switch(void)
{
	if (exited)
		thread_destroy(exited);
	exited = NULL;
}

static void run_next(void)
{
	struct thread *previous = current;

	if (list_empty(&ready)) {
		uint64_t start_ns = accounted_ns;

		for (idle = true; list_empty(&ready);)
			cpu_wait_for_interrupt();
		idle = false;
		accounted_ns = clock_now_ns();
		idle_ns += accounted_ns - start_ns;
	}
	current = list_first(&ready, struct thread, run_link);
	list_remove(&current->run_link);
	fair_now_ns = MAX(fair_now_ns, current->fair_ns);
	turn_start_ns = accounted_ns;
	turn_is_over = false;
	if (!list_empty(&ready))
		clock_wake_by(turn_start_ns + TURN_NS);
	if (current == previous)
		return;

	/* A kernel thread runs in whatever space is loaded, which spares the TLB. */
	if (current->process && (current->loading || current->process->memory)) {
		space_activate(current->loading ? current->loading : current->process->memory);
		cpu_set_kernel_stack(current->frame + 1);
		msr_write(MSR_FS_BASE, current->fs_base);
	}
	context_switch(&previous->saved, current->saved);
	sched_finish_switch();
}

void sched_switch(void)
{
	sched_account();
	run_next();
}

void sched_yield(void)
{
	sched_account();
	enqueue(current);
	run_next();
}

void sched_pause(void)
{
	if (panicking)
		return;
	cpu_take_interrupts();
	if (turn_is_over)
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
		current->fair_ns = MAX(current->fair_ns, next->fair_ns);
		sched_yield();
	}
	return 0;
}
