/*
 * The signal frames of 32-bit ARM, in Linux's layout. A handler with SA_SIGINFO gets a siginfo and
 * a ucontext, and returns with rt_sigreturn. Any other gets only the ucontext, and uses sigreturn.
 */
#include "kernel/arch/arm64/compat/compat.h"
#include "kernel/lib/string.h"
#include "kernel/mm/user.h"
#include "kernel/proc/signal_abi.h"

#define SA_SIGINFO BIT(2)
#define SYS_SIGRETURN 119
#define STACK_ALIGNMENT 8
/* In uc_flags of a frame with no siginfo. Without it, debuggers assume a much older layout. */
#define SIGFRAME_MAGIC 0x5ac3c35a
#define VFP_MAGIC 0x56465001
#define FPEXC_ENABLED (1U << 30)
#define FSR_WRITE (1U << 11)

struct vfp_sigframe {
	uint32_t magic, size;
	struct user_vfp ufp;
	uint32_t fpexc, fpinst, fpinst2;
};

struct ucontext {
	uint32_t uc_flags, uc_link;
	struct compat_sigaltstack uc_stack;
	uint32_t trap_no, error_code, oldmask;
	struct arm_registers registers;
	uint32_t fault_address;
	uint64_t uc_sigmask, sigmask_padding[15];
	union {
		struct vfp_sigframe vfp; /* the first record; zeros follow it, to end the list */
		uint32_t uc_regspace[128];
	};
};

_Static_assert(offsetof(struct ucontext, uc_sigmask) == 104 &&
		       offsetof(struct ucontext, vfp) == 232 && sizeof(struct vfp_sigframe) == 288,
	       "Linux's layout");

struct rt_sigframe {
	struct compat_siginfo info;
	struct ucontext uc;
	uint32_t retcode[2]; /* unused */
};

static void save_context(struct ucontext *context, const struct trap_frame *frame, uint64_t mask)
{
	uint64_t class = ESR_EC(frame->syndrome);

	compat_pack(&context->uc_stack, &current->signal_stack, sigaltstack_layout());
	context->oldmask = (uint32_t)mask;
	context->uc_sigmask = mask;
	context->registers = arm_registers_of(frame);
	if (class == ESR_EC_DABT_LOW || class == ESR_EC_IABT_LOW) {
		context->fault_address = (uint32_t)frame->fault_address;
		context->error_code = frame->syndrome & ESR_WNR ? FSR_WRITE : 0;
	}
	context->vfp.magic = VFP_MAGIC;
	context->vfp.size = sizeof(context->vfp);
	context->vfp.fpexc = FPEXC_ENABLED;
	vfp_get(&context->vfp.ufp, current->fpu);
}

static uint32_t return_address(const struct sigaction *action)
{
	if (action->sa_flags & SA_RESTORER)
		return (uint32_t)action->sa_restorer;
	return action->sa_flags & SA_SIGINFO ? RT_SIGRETURN_ADDRESS : SIGRETURN_ADDRESS;
}

bool compat_signal_frame_push(struct trap_frame *frame, const struct signal_delivery *delivery)
{
	const struct sigaction *action = delivery->action;
	struct rt_sigframe saved;
	size_t skipped = action->sa_flags & SA_SIGINFO ? 0 : sizeof(saved.info);
	size_t bytes = sizeof(saved) - skipped;
	uintptr_t sp = ROUND_DOWN(delivery->stack_end - bytes, STACK_ALIGNMENT);
	struct arm_registers registers = arm_registers_of(frame);

	memset(&saved, 0, sizeof(saved));
	compat_pack(&saved.info, delivery->info, siginfo_layout());
	save_context(&saved.uc, frame, delivery->mask);
	saved.uc.uc_flags = action->sa_flags & SA_SIGINFO ? 0 : SIGFRAME_MAGIC;
	if (copy_to_user((void __force __user *)sp, (char *)&saved + skipped, bytes))
		return false;

	registers.r[0] = (uint32_t)delivery->info->si_signo;
	if (action->sa_flags & SA_SIGINFO) {
		registers.r[1] = (uint32_t)sp;
		registers.r[2] = (uint32_t)(sp + sizeof(saved.info));
	}
	registers.r[R_SP] = (uint32_t)sp;
	registers.r[R_LR] = return_address(action);
	registers.r[R_PC] = (uint32_t)action->sa_handler & ~THUMB_ADDRESS;
	registers.cpsr = action->sa_handler & THUMB_ADDRESS ? PSR_THUMB : 0;
	arm_registers_set(frame, &registers);
	return true;
}

bool compat_signal_frame_pop(struct trap_frame *frame, uint64_t *mask)
{
	bool has_info = trap_frame_syscall_number(frame) != SYS_SIGRETURN;
	uintptr_t address = frame->sp + (has_info ? sizeof(struct compat_siginfo) : 0);
	struct ucontext context;

	if (frame->sp % STACK_ALIGNMENT ||
	    copy_from_user(&context, (void __force __user *)address, sizeof(context)) ||
	    context.vfp.magic != VFP_MAGIC || context.vfp.size != sizeof(context.vfp))
		return false;
	vfp_set(current->fpu, &context.vfp.ufp);
	arm_registers_set(frame, &context.registers);
	*mask = context.uc_sigmask;
	frame->syndrome = 0;
	return true;
}
