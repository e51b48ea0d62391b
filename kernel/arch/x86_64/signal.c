/* The x86-64 signal frame, in Linux's layout. */
#include "kernel/arch/signal.h"

#include "kernel/mm/user.h"

/* ucontext_t, with the fields of mcontext_t inline. */
struct ucontext {
	uint64_t uc_flags, uc_link;
	struct sigaltstack uc_stack;
	struct registers r;
	uint64_t rsp, rip, rflags, csgsfs, err, trapno, oldmask, cr2;
	struct fpu_state __user *fpu;
	uint64_t reserved[8];
	uint64_t uc_sigmask;
};

struct rt_sigframe {
	uint64_t return_address;
	struct ucontext uc;
	struct siginfo info;
};

bool signal_frame_push(struct trap_frame *frame, const struct signal_delivery *delivery)
{
	uint64_t fpu = ROUND_DOWN(delivery->stack_end - sizeof(struct fpu_state),
				  _Alignof(struct fpu_state));
	uint64_t sp = ROUND_DOWN(fpu - sizeof(struct rt_sigframe), 16) - 8;
	bool faulted = frame->vector < VECTOR_FIRST_IRQ;
	struct rt_sigframe saved = {
		.return_address = delivery->action->sa_restorer,
		.uc = { .uc_stack = current->signal_stack,
			.r = frame->r,
			.rsp = frame->sp,
			.rip = frame->pc,
			.rflags = frame->rflags,
			.csgsfs = frame->cs,
			.err = faulted ? frame->code : 0,
			.trapno = faulted ? frame->vector : 0,
			.cr2 = faulted ? current->fault.address : 0,
			.fpu = (void __force __user *)fpu,
			.uc_sigmask = delivery->mask },
		.info = *delivery->info,
	};

	fpu_release();
	if (copy_to_user(saved.uc.fpu, current->fpu, sizeof(*current->fpu)) ||
	    copy_to_user((void __force __user *)sp, &saved, sizeof(saved)))
		return false;
	fpu_reset(current->fpu);

	frame->pc = delivery->action->sa_handler;
	frame->sp = sp;
	frame->rflags &= ~(FLAG_DIRECTION | FLAG_TRAP);
	frame->r.rax = 0;
	frame->r.rdi = (uint64_t)delivery->info->si_signo;
	frame->r.rsi = sp + offsetof(struct rt_sigframe, info);
	frame->r.rdx = sp + offsetof(struct rt_sigframe, uc);
	return true;
}

bool signal_frame_pop(struct trap_frame *frame, uint64_t *mask)
{
	struct ucontext context;

	fpu_reset(current->fpu);
	if (copy_from_user(&context, (void __force __user *)frame->sp, sizeof(context)) ||
	    (context.fpu && copy_from_user(current->fpu, context.fpu, sizeof(*current->fpu))))
		return false;
	fpu_sanitise(current->fpu);
	*mask = context.uc_sigmask;
	frame->r = context.r;
	frame->sp = context.rsp;
	frame->pc = context.rip;
	frame->rflags =
		(frame->rflags & ~FLAGS_USER_CHANGEABLE) | (context.rflags & FLAGS_USER_CHANGEABLE);
	frame->vector = 0;
	return true;
}
