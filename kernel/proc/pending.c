/*
 * Pending signals. A pending signal is a bit in its thread or process, plus an entry in the
 * process's queue that holds its siginfo. If no entry can be allocated, the signal is delivered
 * without one.
 */
#include "kernel/mm/heap.h"
#include "kernel/proc/thread.h"

static size_t allocated_count;

static uint64_t *bits_of(struct process *process, struct thread *thread)
{
	return thread ? &thread->pending : &process->pending;
}

static struct queued_signal *find(struct process *process, const struct thread *thread, int signal)
{
	list_for_each(queued, &process->signal_queue, struct queued_signal, link)
		if (queued->thread == thread && queued->signal == signal)
			return queued;
	return NULL;
}

/* The entry must not be on a list. */
static void release(struct queued_signal *queued)
{
	if (!queued->timer) {
		kfree(queued);
		allocated_count--;
	}
}

/* The limit applies only to real-time signals, because each other signal is queued at most once. */
static struct queued_signal *allocate(int signal)
{
	bool allowed = signal < SIGRTMIN || allocated_count < QUEUED_SIGNAL_LIMIT;
	struct queued_signal *queued = allowed ? kmalloc(sizeof(*queued)) : NULL;

	if (queued)
		allocated_count++;
	return queued;
}

bool pending_add(struct process *process, const struct queued_signal *sent)
{
	uint64_t *bits = bits_of(process, sent->thread);
	struct queued_signal *queued;

	if (!sent->timer && sent->signal < SIGRTMIN && (*bits & SIGNAL_BIT(sent->signal)))
		return true;
	queued = sent->timer ? &sent->timer->queued : allocate(sent->signal);
	if (!queued && sent->signal >= SIGRTMIN && sent->cause.code < SI_USER)
		return false;
	if (queued) {
		*queued = *sent;
		list_append(&process->signal_queue, &queued->link);
	}
	*bits |= SIGNAL_BIT(sent->signal);
	return true;
}

static void clear_if_none_left(struct process *process, struct thread *thread, int signal)
{
	if (!find(process, thread, signal))
		*bits_of(process, thread) &= ~SIGNAL_BIT(signal);
}

void pending_withdraw(struct process *process, struct queued_signal *queued)
{
	list_remove(&queued->link);
	clear_if_none_left(process, queued->thread, queued->signal);
	release(queued);
}

void pending_move(struct process *process, struct queued_signal *queued, struct thread *to)
{
	struct thread *from = queued->thread;

	queued->thread = to;
	*bits_of(process, to) |= SIGNAL_BIT(queued->signal);
	clear_if_none_left(process, from, queued->signal);
}

void pending_discard(struct process *process, struct thread *thread, uint64_t signals)
{
	*bits_of(process, thread) &= ~signals;
	list_for_each_safe(queued, &process->signal_queue, struct queued_signal, link) {
		if (queued->thread == thread && (signals & SIGNAL_BIT(queued->signal))) {
			list_remove(&queued->link);
			release(queued);
		}
	}
}

/* Faults are delivered before other signals, so that the handler sees the faulting instruction. */
static int first_of(uint64_t signals)
{
	if (signals & SIGNAL_BIT(SIGKILL))
		return SIGKILL;
	return __builtin_ffsl(
		(long)(signals & SIGNALS_OF_FAULTS ? signals & SIGNALS_OF_FAULTS : signals));
}

struct siginfo signal_take(uint64_t signals)
{
	struct process *process = current->process;
	struct siginfo info = { .si_signo = first_of(signals) };
	struct thread *thread = current->pending & SIGNAL_BIT(info.si_signo) ? current : NULL;
	struct queued_signal *queued = find(process, thread, info.si_signo);

	if (!queued) {
		*bits_of(process, thread) &= ~SIGNAL_BIT(info.si_signo);
		return info;
	}
	info.si_code = queued->cause.code;
	info.source = queued->cause.source;
	info.si_value = queued->cause.value;
	if (queued->timer) {
		queued->timer->overruns = queued->timer->missed;
		info.source |= (uint64_t)queued->timer->overruns << 32;
	}
	pending_withdraw(process, queued);
	return info;
}
