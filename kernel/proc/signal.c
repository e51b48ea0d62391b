/* Sending signals, and the system calls that choose what they do. deliver.c acts on them. */
#include "kernel/lib/errno.h"
#include "kernel/mm/user.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"
#include "kernel/syscall/time.h"

#define STOPPING \
	(SIGNAL_BIT(SIGSTOP) | SIGNAL_BIT(SIGTSTP) | SIGNAL_BIT(SIGTTIN) | SIGNAL_BIT(SIGTTOU))
#define HARMLESS \
	(SIGNAL_BIT(SIGCHLD) | SIGNAL_BIT(SIGCONT) | SIGNAL_BIT(SIGURG) | SIGNAL_BIT(SIGWINCH))

enum {
	SIG_BLOCK,
	SIG_UNBLOCK,
	SIG_SETMASK
};

static const struct signal_cause from_kernel = { SI_KERNEL, 0 };

bool signal_stops(int signal)
{
	return SIGNAL_BIT(signal) & STOPPING;
}

bool signal_is_ignored(const struct process *process, int signal)
{
	uint64_t handler = process->actions[signal].handler;

	return handler == SIG_IGN || (handler == SIG_DFL && (SIGNAL_BIT(signal) & HARMLESS));
}

bool signal_pending(void)
{
	return current->process && thread_signals(current);
}

bool signal_is_refused(int signal)
{
	return (current->blocked & SIGNAL_BIT(signal)) ||
	       current->process->actions[signal].handler == SIG_IGN;
}

void signal_thread(struct thread *thread, int signal)
{
	thread->pending |= SIGNAL_BIT(signal);
	if (thread->sleeping && thread->interruptible && thread_signals(thread))
		sched_wake(thread, -ERESTARTSYS);
}

static void discard(struct process *process, uint64_t signals)
{
	process->pending &= ~signals;
	list_for_each(thread, &threads, struct thread, link)
		if (thread->process == process)
			thread->pending &= ~signals;
}

static struct thread *find_taker(const struct process *process, int signal)
{
	list_for_each(thread, &threads, struct thread, link)
		if (thread->process == process && !(thread->blocked & SIGNAL_BIT(signal)))
			return thread;
	return NULL;
}

static void kill_at_once(struct process *process)
{
	process->ending = true;
	process->status = SIGKILL;
	process_end_other_threads(process);
	if (process == current->process)
		signal_thread(current, SIGKILL);
}

static void resume(struct process *process)
{
	discard(process, STOPPING);
	if (process->stopped) {
		process->stopped = false;
		wake_all(&process->changed);
		process_notify_parent(process, STATUS_CONTINUED);
	}
}

void signal_send(struct process *process, struct thread *thread, int signal,
		 struct signal_cause cause)
{
	if (process->ending)
		return;
	if (signal == SIGKILL) {
		kill_at_once(process);
		return;
	}
	if (signal == SIGCONT)
		resume(process);
	if (!thread)
		thread = find_taker(process, signal);
	if (thread && !((thread->blocked | thread->awaited) & SIGNAL_BIT(signal)) &&
	    signal_is_ignored(process, signal))
		return;
	process->causes[signal] = cause;
	if (thread)
		signal_thread(thread, signal);
	else
		process->pending |= SIGNAL_BIT(signal);
}

void signal_process(struct process *process, int signal)
{
	signal_send(process, NULL, signal, from_kernel);
}

bool signal_fault(int signal, int code, uintptr_t address)
{
	struct signal_action *action = &current->process->actions[signal];

	if (signal_is_refused(signal))
		action->handler = SIG_DFL;
	current->blocked &= ~SIGNAL_BIT(signal);
	signal_send(current->process, current, signal, (struct signal_cause){ code, address });
	return action->handler != SIG_DFL;
}

int signal_take(uint64_t signals)
{
	int signal = signals & SIGNAL_BIT(SIGKILL) ? SIGKILL : __builtin_ffsl((long)signals);

	if (current->pending & SIGNAL_BIT(signal))
		current->pending &= ~SIGNAL_BIT(signal);
	else
		current->process->pending &= ~SIGNAL_BIT(signal);
	return signal;
}

/* Init gets only the signals that it has a handler for: its end would be everybody's. */
static bool accepts(const struct process *process, int signal)
{
	return signal && (process->id != INIT_ID || process->actions[signal].handler != SIG_DFL);
}

static bool is_addressed(const struct process *process, int id)
{
	if (id == -1)
		return process->id != INIT_ID && process != current->process;
	return id > 0 ? process->id == id : -process->group == id;
}

/* `id` as kill takes it, but that 0 means group 0. */
static int send_to_all(int id, int signal, struct signal_cause cause)
{
	int result = -ESRCH;

	list_for_each(process, &processes, struct process, link) {
		if (!is_addressed(process, id))
			continue;
		if (accepts(process, signal))
			signal_send(process, NULL, signal, cause);
		result = 0;
	}
	return result;
}

int signal_group(int group, int signal)
{
	return send_to_all(-group, signal, from_kernel);
}

SYSCALL(kill, int id, int signal)
{
	if (signal < 0 || signal > SIGNAL_MAX)
		return -EINVAL;
	return send_to_all(id ? id : -current->process->group, signal,
			   (struct signal_cause){ SI_USER, (uint64_t)current->process->id });
}

SYSCALL(tkill, int id, int signal)
{
	struct thread *thread = thread_find(id);

	if (id <= 0 || signal < 0 || signal > SIGNAL_MAX)
		return -EINVAL;
	if (!thread)
		return -ESRCH;
	if (accepts(thread->process, signal))
		signal_send(thread->process, thread, signal,
			    (struct signal_cause){ SI_TKILL, (uint64_t)current->process->id });
	return 0;
}

SYSCALL(tgkill, int process_id, int id, int signal)
{
	struct thread *thread = thread_find(id);

	return thread && thread->process->id != process_id ? -ESRCH : sys_tkill(id, signal);
}

SYSCALL(rt_sigaction, int signal, const struct signal_action __user *wanted,
	struct signal_action __user *old_out, size_t mask_bytes)
{
	struct process *process = current->process;
	struct signal_action action, old;

	if (signal < 1 || signal > SIGNAL_MAX || mask_bytes != sizeof(action.mask) ||
	    (wanted && (SIGNAL_BIT(signal) & SIGNALS_UNBLOCKABLE)))
		return -EINVAL;
	old = process->actions[signal];
	if (wanted) {
		if (copy_from_user(&action, wanted, sizeof(action)))
			return -EFAULT;
		process->actions[signal] = action;
		if (signal_is_ignored(process, signal))
			discard(process, SIGNAL_BIT(signal));
	}
	return old_out ? copy_to_user(old_out, &old, sizeof(old)) : 0;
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

int signal_mask_during_call(const uint64_t __user *from, size_t mask_bytes)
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
	wait_on(NULL, NEVER);
	return -EINTR;
}

SYSCALL(rt_sigsuspend, const uint64_t __user *mask, size_t mask_bytes)
{
	int error = mask ? signal_mask_during_call(mask, mask_bytes) : -EFAULT;

	return error ? error : sys_pause();
}

SYSCALL(rt_sigtimedwait, const uint64_t __user *from, struct signal_info __user *info_out,
	const struct timespec __user *timeout, size_t mask_bytes)
{
	uint64_t blocked = current->blocked, wanted, timeout_ns = NEVER;
	struct signal_info info;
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
	info = signal_info_of(signal_take(wanted));
	return info_out && copy_to_user(info_out, &info, sizeof(info)) ? -EFAULT : info.signal;
}
