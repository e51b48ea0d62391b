/* Acts on signals: ends or stops the process, or runs a handler. */
#include "kernel/arch/signal.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/address_space.h"
#include "kernel/proc/debug.h"
#include "kernel/proc/signal_abi.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"

#define SS_ONSTACK 1
#define SS_DISABLE 2

static const struct siginfo bad_frame = { .si_signo = SIGSEGV, .si_code = SI_KERNEL };

static bool on_signal_stack(uint64_t sp)
{
	return sp - 1 - current->signal_stack.ss_sp < current->signal_stack.ss_size;
}

static bool enter_handler(struct trap_frame *frame, const struct siginfo *info,
			  const struct sigaction *action)
{
	const struct sigaltstack *stack = &current->signal_stack;
	bool change_stack =
		(action->sa_flags & SA_ONSTACK) && stack->ss_size && !on_signal_stack(frame->sp);
	const struct signal_delivery call = {
		.info = info,
		.action = action,
		.stack_end =
			change_stack ? stack->ss_sp + stack->ss_size : frame->sp - RED_ZONE_BYTES,
		.mask = current->mask_borrowed ? current->saved_mask : current->blocked,
	};

	if (!signal_frame_push(frame, &call))
		return false;
	current->mask_borrowed = false;
	current->blocked |=
		action->sa_mask | (action->sa_flags & SA_NODEFER ? 0 : SIGNAL_BIT(info->si_signo));
	current->blocked &= ~SIGNALS_UNBLOCKABLE;
	return true;
}

SYSCALL(rt_sigreturn, void)
{
	uint64_t mask;

	if (!signal_frame_pop(current->frame, &mask))
		process_die(bad_frame);
	current->blocked = mask & ~SIGNALS_UNBLOCKABLE;
	return trap_frame_result(current->frame);
}

SYSCALL(sigaltstack, const struct sigaltstack __user *wanted, struct sigaltstack __user *old_out)
{
	struct sigaltstack old = current->signal_stack, stack;

	old.ss_flags = !old.ss_size			     ? SS_DISABLE
		       : on_signal_stack(current->frame->sp) ? SS_ONSTACK
							     : 0;
	if (wanted) {
		if (struct_from_user(&stack, wanted, sigaltstack_layout()))
			return -EFAULT;
		if (old.ss_flags == SS_ONSTACK)
			return -EPERM;
		if (stack.ss_flags == SS_ONSTACK)
			stack.ss_flags = 0;
		if (stack.ss_flags && stack.ss_flags != SS_DISABLE)
			return -EINVAL;
		if (!stack.ss_flags && stack.ss_size < active_mm->abi->min_signal_stack_bytes)
			return -ENOMEM;
		current->signal_stack = stack.ss_flags ? (struct sigaltstack){ 0 } : stack;
	}
	return old_out ? struct_to_user(old_out, &old, sigaltstack_layout()) : 0;
}

static void settle_syscall(struct trap_frame *frame, bool restart)
{
	if (!trap_frame_is_syscall(frame) || trap_frame_result(frame) != -ERESTARTSYS)
		return;
	restart |= current->must_restart;
	current->must_restart = false;
	if (restart)
		trap_frame_restart_syscall(frame);
	else
		trap_frame_set_result(frame, -EINTR);
}

static void wait_while_stopped(struct process *process)
{
	uint64_t blocked = current->blocked;

	current->blocked = ~SIGNAL_BIT(SIGKILL);
	while (process->stopped && !wait_on(&process->changed, NEVER))
		;
	current->blocked = blocked;
}

static void act_on(struct trap_frame *frame, struct siginfo info)
{
	int signal = info.si_signo;
	struct process *process = current->process;
	struct sigaction action = process->actions[signal];

	/* Whoever sent it has set the status, or is another thread that goes on alone. */
	if (signal == SIGKILL)
		thread_exit();
	if (signal_is_ignored(process, signal))
		return;
	if (action.sa_handler != SIG_DFL) {
		if (action.sa_flags & SA_RESETHAND)
			process->actions[signal].sa_handler = SIG_DFL;
		settle_syscall(frame, action.sa_flags & SA_RESTART);
		/* With no stack left for the handler, a fault is reported as it came. */
		if (!enter_handler(frame, &info, &action))
			process_die(signal == SIGSEGV ? info : bad_frame);
	} else if (signal_stops(signal)) {
		process->stopped = true;
		process_notify_parent(process, STATUS_STOPPED(signal));
	} else {
		process_die(info);
	}
}

/* Whether taking the signal runs no handler, and ends nothing. */
static bool goes_unnoticed(const struct process *process, int signal)
{
	return signal_is_ignored(process, signal) ||
	       (signal_stops(signal) && process->actions[signal].sa_handler == SIG_DFL);
}

bool signal_ends_syscall(void)
{
	for (;;) {
		wait_while_stopped(current->process);

		int signal = __builtin_ffsl((long)thread_signals(current));

		if (!signal || !goes_unnoticed(current->process, signal))
			return signal;
		act_on(current->frame, signal_take(SIGNAL_BIT(signal)));
	}
}

void signal_deliver(struct trap_frame *frame)
{
	for (;;) {
		wait_while_stopped(current->process);
		debug_wait();
		if (thread_signals(current)) {
			struct siginfo info = signal_take(thread_signals(current));

			if (debug_report_signal(info.si_signo))
				act_on(frame, info);
		} else if (current->mask_borrowed) {
			current->blocked = current->saved_mask;
			current->mask_borrowed = false;
		} else {
			break;
		}
	}
	signal_pass_on();
	settle_syscall(frame, true);
}
