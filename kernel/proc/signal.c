/* Signal generation, and the system calls for actions and masks. deliver.c delivers signals. */
#include "kernel/event/signalfd.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/user.h"
#include "kernel/proc/signal_abi.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"
#include "kernel/syscall/time.h"

#define STOP_SIGNALS \
	(SIGNAL_BIT(SIGSTOP) | SIGNAL_BIT(SIGTSTP) | SIGNAL_BIT(SIGTTIN) | SIGNAL_BIT(SIGTTOU))
#define IGNORED_BY_DEFAULT \
	(SIGNAL_BIT(SIGCHLD) | SIGNAL_BIT(SIGCONT) | SIGNAL_BIT(SIGURG) | SIGNAL_BIT(SIGWINCH))

enum {
	SIG_BLOCK,
	SIG_UNBLOCK,
	SIG_SETMASK
};

bool signal_stops(int signal)
{
	return SIGNAL_BIT(signal) & STOP_SIGNALS;
}

bool signal_is_ignored(const struct process *process, int signal)
{
	uint64_t handler = process->actions[signal].sa_handler;

	return handler == SIG_IGN ||
	       (handler == SIG_DFL && (SIGNAL_BIT(signal) & IGNORED_BY_DEFAULT));
}

bool signal_pending(void)
{
	return current->process && thread_signals(current);
}

bool signal_is_refused(int signal)
{
	return (current->blocked & SIGNAL_BIT(signal)) ||
	       current->process->actions[signal].sa_handler == SIG_IGN;
}

static void wake_for_signal(struct thread *thread)
{
	if (thread->sleeping && thread->interruptible && thread_signals(thread))
		sched_wake(thread, -ERESTARTSYS);
}

void thread_kill(struct thread *thread)
{
	thread->pending |= SIGNAL_BIT(SIGKILL);
	wake_for_signal(thread);
}

static void discard(struct process *process, uint64_t signals)
{
	pending_discard(process, NULL, signals);
	list_for_each(thread, &threads, struct thread, link)
		if (thread->process == process)
			pending_discard(process, thread, signals);
}

static struct thread *find_target_thread(const struct process *process, int signal)
{
	list_for_each(thread, &threads, struct thread, link)
		if (thread->process == process && !(thread->blocked & SIGNAL_BIT(signal)))
			return thread;
	return NULL;
}

/* A process that is already exiting keeps its status, because it may be dumping core. */
static void kill_at_once(struct process *process)
{
	if (!process->exiting)
		process->status = SIGKILL;
	process->exiting = true;
	process_end_other_threads(process);
	if (process == current->process)
		thread_kill(current);
}

static void resume(struct process *process)
{
	discard(process, STOP_SIGNALS);
	if (process->stopped) {
		process->stopped = false;
		wake_all(&process->changed);
		process_notify_parent(process, STATUS_CONTINUED);
	}
}

int signal_queue(struct process *process, struct queued_signal sent)
{
	if (sent.signal == SIGKILL)
		kill_at_once(process);
	if (process->exiting)
		return 0;
	if (sent.signal == SIGCONT)
		resume(process);
	sent.for_any = !sent.thread;
	if (sent.for_any)
		sent.thread = find_target_thread(process, sent.signal);
	if (sent.thread &&
	    !((sent.thread->blocked | sent.thread->awaited) & SIGNAL_BIT(sent.signal)) &&
	    signal_is_ignored(process, sent.signal))
		return 0;
	if (!pending_add(process, &sent))
		return -EAGAIN;
	if (sent.thread)
		wake_for_signal(sent.thread);
	signalfd_wake();
	return 0;
}

void signal_pass_on(void)
{
	struct process *process = current->process;

	list_for_each(queued, &process->signal_queue, struct queued_signal, link) {
		if (queued->thread != current || !queued->for_any ||
		    !(current->blocked & SIGNAL_BIT(queued->signal)))
			continue;
		pending_move(process, queued, find_target_thread(process, queued->signal));
		if (queued->thread)
			wake_for_signal(queued->thread);
		signalfd_wake();
	}
}

int signal_send(struct process *process, struct thread *thread, int signal,
		struct signal_cause cause)
{
	return signal_queue(process, (struct queued_signal){
					     .thread = thread, .signal = signal, .cause = cause });
}

void signal_process(struct process *process, int signal)
{
	signal_send(process, NULL, signal, (struct signal_cause){ .code = SI_KERNEL });
}

void signal_caller(int signal)
{
	signal_send(current->process, current, signal,
		    (struct signal_cause){ SI_USER, (uint64_t)current->process->pid, 0 });
}

bool signal_fault(struct fault fault)
{
	struct sigaction *action = &current->process->actions[fault.signal];

	if (signal_is_refused(fault.signal))
		action->sa_handler = SIG_DFL;
	current->blocked &= ~SIGNAL_BIT(fault.signal);
	current->fault = fault;
	signal_send(current->process, current, fault.signal,
		    (struct signal_cause){ fault.code, fault.address, 0 });
	return action->sa_handler != SIG_DFL;
}

SYSCALL(rt_sigaction, int signal, const struct sigaction __user *wanted,
	struct sigaction __user *old_out, size_t mask_bytes)
{
	struct process *process = current->process;
	struct sigaction action, old;

	if (signal < 1 || signal > SIGNAL_MAX || mask_bytes != sizeof(action.sa_mask) ||
	    (wanted && (SIGNAL_BIT(signal) & SIGNALS_UNBLOCKABLE)))
		return -EINVAL;
	old = process->actions[signal];
	if (wanted) {
		if (struct_from_user(&action, wanted, sigaction_layout()))
			return -EFAULT;
		process->actions[signal] = action;
		if (signal_is_ignored(process, signal))
			discard(process, SIGNAL_BIT(signal));
	}
	return old_out ? struct_to_user(old_out, &old, sigaction_layout()) : 0;
}

static int read_mask(uint64_t *mask, const uint64_t __user *from, size_t mask_bytes)
{
	if (mask_bytes != sizeof(*mask))
		return -EINVAL;
	if (copy_from_user(mask, from, sizeof(*mask)))
		return -EFAULT;
	*mask &= ~SIGNALS_UNBLOCKABLE;
	return 0;
}

SYSCALL(rt_sigprocmask, int how, const uint64_t __user *wanted, uint64_t __user *old_out,
	size_t mask_bytes)
{
	uint64_t old = current->blocked, mask;

	if (wanted) {
		int error = read_mask(&mask, wanted, mask_bytes);

		if (error)
			return error;
		if (how < SIG_BLOCK || how > SIG_SETMASK)
			return -EINVAL;
		current->blocked = how == SIG_BLOCK	? old | mask
				   : how == SIG_UNBLOCK ? old & ~mask
							: mask;
	}
	return old_out ? copy_to_user(old_out, &old, sizeof(old)) : 0;
}

SYSCALL(rt_sigpending, uint64_t __user *out)
{
	uint64_t pending = (current->pending | current->process->pending) & current->blocked;

	return copy_to_user(out, &pending, sizeof(pending));
}

int signal_mask_during_syscall(const uint64_t __user *from, size_t mask_bytes)
{
	uint64_t mask;
	int error = from ? read_mask(&mask, from, mask_bytes) : 0;

	if (from && !error) {
		current->saved_mask = current->blocked;
		current->mask_borrowed = true;
		current->blocked = mask;
	}
	return error;
}

SYSCALL(pause, void)
{
	do
		wait_on(NULL, NEVER);
	while (!signal_ends_syscall());
	return -EINTR;
}

SYSCALL(rt_sigsuspend, const uint64_t __user *mask, size_t mask_bytes)
{
	int error = mask ? signal_mask_during_syscall(mask, mask_bytes) : -EFAULT;

	return error ? error : sys_pause();
}

SYSCALL(rt_sigtimedwait, const uint64_t __user *from, struct siginfo __user *info_out,
	const struct timespec __user *timeout, size_t mask_bytes)
{
	uint64_t blocked = current->blocked, wanted, timeout_ns = NEVER;
	struct siginfo info;
	int error = read_mask(&wanted, from, mask_bytes);

	if (!error && timeout)
		error = timespec_from_user(timeout, &timeout_ns);
	if (error)
		return error;
	current->awaited = wanted;
	current->blocked &= ~wanted;
	error = wait_on(NULL, deadline_after(timeout_ns));
	wanted &= thread_signals(current);
	current->blocked = blocked;
	current->awaited = 0;
	if (!wanted)
		return error == -ETIMEDOUT ? -EAGAIN : -EINTR;
	info = signal_take(wanted);
	signal_pass_on();
	return info_out && struct_to_user(info_out, &info, siginfo_layout()) ? -EFAULT
									     : info.si_signo;
}
