/* Acts on signals: ends or stops the process, or runs a handler on a frame laid out as Linux's. */
#include "kernel/lib/errno.h"
#include "kernel/mm/user.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"

#define RED_ZONE_BYTES 128
#define SYSCALL_INSTRUCTION_BYTES 2
#define FLAGS_PROGRAMS_OWN 0x50dd5UL /* arithmetic, trap, direction, resume, alignment check */

#define SS_ONSTACK 1
#define SS_DISABLE 2
#define MIN_SIGNAL_STACK_BYTES 2048

/* ucontext_t */
struct context {
	uint64_t flags, link;
	struct signal_stack stack;
	struct registers r;
	uint64_t rsp, rip, rflags, selectors, error_code, vector, old_mask, fault_address;
	struct fpu_state __user *fpu;
	uint64_t reserved[8];
	uint64_t mask;
};

struct handler_frame {
	uint64_t return_address;
	struct context context;
	struct signal_info info;
};

static const struct signal_info bad_frame = { .signal = SIGSEGV, .code = SI_KERNEL };

static bool on_signal_stack(uint64_t rsp)
{
	return rsp - 1 - current->signal_stack.base < current->signal_stack.bytes;
}

static bool enter_handler(struct trap_frame *frame, const struct signal_info *info,
			  const struct signal_action *action)
{
	const struct signal_stack *stack = &current->signal_stack;
	bool change_stack =
		(action->flags & SA_ONSTACK) && stack->bytes && !on_signal_stack(frame->rsp);
	uint64_t top = change_stack ? stack->base + stack->bytes : frame->rsp - RED_ZONE_BYTES;
	uint64_t fpu = ROUND_DOWN(top - sizeof(struct fpu_state), _Alignof(struct fpu_state));
	uint64_t rsp = ROUND_DOWN(fpu - sizeof(struct handler_frame), 16) - 8;
	bool faulted = frame->vector < VECTOR_FIRST_IRQ;
	struct handler_frame saved = {
		.return_address = action->restorer,
		.context = { .stack = *stack,
			     .r = frame->r,
			     .rsp = frame->rsp,
			     .rip = frame->rip,
			     .rflags = frame->rflags,
			     .selectors = frame->cs,
			     .error_code = faulted ? frame->code : 0,
			     .vector = faulted ? frame->vector : 0,
			     .fault_address = faulted ? current->fault.address : 0,
			     .fpu = (void __force __user *)fpu,
			     .mask = current->mask_borrowed ? current->saved_mask
							    : current->blocked },
		.info = *info,
	};

	fpu_release();
	if (copy_to_user(saved.context.fpu, current->fpu, sizeof(*current->fpu)) ||
	    copy_to_user((void __force __user *)rsp, &saved, sizeof(saved)))
		return false;
	fpu_reset(current->fpu);

	frame->rip = action->handler;
	frame->rsp = rsp;
	frame->rflags &= ~(FLAG_DIRECTION | FLAG_TRAP);
	frame->r.rax = 0;
	frame->r.rdi = (uint64_t)info->signal;
	frame->r.rsi = rsp + offsetof(struct handler_frame, info);
	frame->r.rdx = rsp + offsetof(struct handler_frame, context);
	current->mask_borrowed = false;
	current->blocked |=
		action->mask | (action->flags & SA_NODEFER ? 0 : SIGNAL_BIT(info->signal));
	current->blocked &= ~SIGNALS_UNBLOCKABLE;
	return true;
}

SYSCALL(rt_sigreturn, void)
{
	struct trap_frame *frame = current->frame;
	struct context context;

	fpu_reset(current->fpu);
	if (copy_from_user(&context, (void __force __user *)frame->rsp, sizeof(context)) ||
	    (context.fpu && copy_from_user(current->fpu, context.fpu, sizeof(*current->fpu))))
		process_die(bad_frame);
	fpu_sanitise(current->fpu);
	current->blocked = context.mask & ~SIGNALS_UNBLOCKABLE;
	frame->r = context.r;
	frame->rsp = context.rsp;
	frame->rip = context.rip;
	frame->rflags =
		(frame->rflags & ~FLAGS_PROGRAMS_OWN) | (context.rflags & FLAGS_PROGRAMS_OWN);
	frame->vector = 0; /* whatever RAX holds, it is no call's result */
	return (long)context.r.rax;
}

SYSCALL(sigaltstack, const struct signal_stack __user *wanted, struct signal_stack __user *old_out)
{
	struct signal_stack old = current->signal_stack, stack;

	old.flags = !old.bytes ? SS_DISABLE : on_signal_stack(current->frame->rsp) ? SS_ONSTACK : 0;
	if (wanted) {
		if (copy_from_user(&stack, wanted, sizeof(stack)))
			return -EFAULT;
		if (old.flags == SS_ONSTACK)
			return -EPERM;
		if (stack.flags == SS_ONSTACK)
			stack.flags = 0;
		if (stack.flags && stack.flags != SS_DISABLE)
			return -EINVAL;
		if (!stack.flags && stack.bytes < MIN_SIGNAL_STACK_BYTES)
			return -ENOMEM;
		current->signal_stack = stack.flags ? (struct signal_stack){ 0 } : stack;
	}
	return old_out ? copy_to_user(old_out, &old, sizeof(old)) : 0;
}

static void settle_call(struct trap_frame *frame, bool restart)
{
	if (frame->vector != VECTOR_SYSCALL || (long)frame->r.rax != -ERESTARTSYS)
		return;
	restart |= current->must_restart;
	current->must_restart = false;
	frame->r.rax = restart ? frame->code : (uint64_t)-EINTR;
	if (restart)
		frame->rip -= SYSCALL_INSTRUCTION_BYTES;
}

static void wait_while_stopped(struct process *process)
{
	uint64_t blocked = current->blocked;

	current->blocked = ~SIGNAL_BIT(SIGKILL);
	while (process->stopped && !wait_on(&process->changed, NEVER))
		;
	current->blocked = blocked;
}

static void act_on(struct trap_frame *frame, struct signal_info info)
{
	int signal = info.signal;
	struct process *process = current->process;
	struct signal_action action = process->actions[signal];

	/* Whoever sent it has set the status, or is another thread that goes on alone. */
	if (signal == SIGKILL)
		thread_exit();
	if (signal_is_ignored(process, signal))
		return;
	if (action.handler != SIG_DFL) {
		if (action.flags & SA_RESETHAND)
			process->actions[signal].handler = SIG_DFL;
		settle_call(frame, action.flags & SA_RESTART);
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

void signal_deliver(struct trap_frame *frame)
{
	for (;;) {
		wait_while_stopped(current->process);
		if (thread_signals(current)) {
			act_on(frame, signal_take(thread_signals(current)));
		} else if (current->mask_borrowed) {
			current->blocked = current->saved_mask;
			current->mask_borrowed = false;
		} else {
			break;
		}
	}
	settle_call(frame, true);
}
