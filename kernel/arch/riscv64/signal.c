/* The riscv64 signal frame, in Linux's layout. */
#include "kernel/arch/signal.h"

#include "kernel/mm/user.h"
#include "kernel/vdso/vdso.h"

struct ucontext {
	uint64_t uc_flags, uc_link;
	struct sigaltstack uc_stack;
	uint64_t uc_sigmask, sigmask_padding[16];
	struct elf_gregset registers;
	struct fpu_state fpu;
	uint64_t q_extension_padding[32];
};

_Static_assert(offsetof(struct ucontext, registers) == 176 && sizeof(struct ucontext) == 960,
	       "Linux's layout");

struct rt_sigframe {
	struct siginfo info;
	struct ucontext uc;
};

bool signal_frame_push(struct trap_frame *frame, const struct signal_delivery *delivery)
{
	uintptr_t sp = ROUND_DOWN(delivery->stack_end - sizeof(struct rt_sigframe), 16);
	struct rt_sigframe saved = {
		.info = *delivery->info,
		.uc = { .uc_stack = current->signal_stack,
			.uc_sigmask = delivery->mask,
			.registers = frame->all },
	};

	fpu_release();
	saved.uc.fpu = *current->fpu;
	if (copy_to_user((void __force __user *)sp, &saved, sizeof(saved)))
		return false;

	frame->pc = delivery->action->sa_handler;
	frame->ra = vdso_signal_return();
	frame->sp = sp;
	frame->a[0] = (uint64_t)delivery->info->si_signo;
	frame->a[1] = sp + offsetof(struct rt_sigframe, info);
	frame->a[2] = sp + offsetof(struct rt_sigframe, uc);
	return true;
}

bool signal_frame_pop(struct trap_frame *frame, uint64_t *mask)
{
	struct rt_sigframe saved;

	if (copy_from_user(&saved, (void __force __user *)frame->sp, sizeof(saved)))
		return false;
	fpu_release();
	*current->fpu = saved.uc.fpu;
	*mask = saved.uc.uc_sigmask;
	frame->all = saved.uc.registers;
	frame->cause = 0;
	return true;
}
