/* The arm64 signal frame, in Linux's layout. */
#include "kernel/arch/signal.h"

#include "kernel/arch/arm64/compat/compat.h"
#include "kernel/lib/string.h"
#include "kernel/mm/user.h"
#include "kernel/vdso/vdso.h"

#define RECORDS_BYTES 4096
#define FPSIMD_MAGIC 0x46508001
#define ESR_MAGIC 0x45535201

struct aarch64_ctx {
	uint32_t magic, size;
};

/* The used part of ucontext_t. It ends with a list of records, terminated by an empty one. */
struct ucontext {
	uint64_t uc_flags, uc_link;
	struct sigaltstack uc_stack;
	uint64_t uc_sigmask, sigmask_padding[16];
	uint64_t fault_address;
	struct elf_gregset registers;
	uint64_t padding;
	struct {
		struct aarch64_ctx head;
		uint32_t fpsr, fpcr;
		__uint128_t v[32];
	} fpsimd;
	struct {
		struct aarch64_ctx head;
		uint64_t value;
	} syndrome;
	struct aarch64_ctx end;
};

_Static_assert(offsetof(struct ucontext, fault_address) == 176 &&
		       offsetof(struct ucontext, fpsimd) == 464,
	       "Linux's layout");

struct rt_sigframe {
	struct siginfo info;
	struct ucontext uc;
};

#define SIGFRAME_BYTES (offsetof(struct rt_sigframe, uc.fpsimd) + RECORDS_BYTES)

/* Adds the ESR record, by which a sanitizer tells a bad write from a bad read. */
static void describe_abort(struct ucontext *context, const struct trap_frame *frame)
{
	uint64_t class = ESR_EC(frame->syndrome);

	if (class != ESR_EC_DABT_LOW && class != ESR_EC_IABT_LOW)
		return;
	context->fault_address = frame->fault_address;
	context->syndrome.head = (struct aarch64_ctx){ ESR_MAGIC, sizeof(context->syndrome) };
	context->syndrome.value = frame->syndrome;
}

/* A frame record (x29 and x30) goes above the signal frame, so that backtraces pass through it. */
static bool native_frame_push(struct trap_frame *frame, const struct signal_delivery *delivery)
{
	const size_t record_bytes = 2 * sizeof(uint64_t);
	uintptr_t record = ROUND_DOWN(delivery->stack_end - record_bytes, 16);
	uintptr_t sp = record - SIGFRAME_BYTES;
	struct rt_sigframe saved;
	struct ucontext *context = &saved.uc;

	memset(&saved, 0, sizeof(saved));
	saved.info = *delivery->info;
	context->uc_stack = current->signal_stack;
	context->uc_sigmask = delivery->mask;
	context->registers = frame->all;
	fpu_release();
	context->fpsimd.head = (struct aarch64_ctx){ FPSIMD_MAGIC, sizeof(context->fpsimd) };
	context->fpsimd.fpsr = current->fpu->fpsr;
	context->fpsimd.fpcr = current->fpu->fpcr;
	memcpy(context->fpsimd.v, current->fpu->v, sizeof(context->fpsimd.v));
	describe_abort(context, frame);
	if (copy_to_user((void __force __user *)record, &frame->x[FRAME_POINTER], record_bytes) ||
	    copy_to_user((void __force __user *)sp, &saved, sizeof(saved)))
		return false;

	frame->pc = delivery->action->sa_handler;
	frame->sp = sp;
	frame->x[0] = (uint64_t)delivery->info->si_signo;
	frame->x[1] = sp + offsetof(struct rt_sigframe, info);
	frame->x[2] = sp + offsetof(struct rt_sigframe, uc);
	frame->x[FRAME_POINTER] = record;
	frame->x[LINK_REGISTER] = delivery->action->sa_flags & SA_RESTORER
					  ? delivery->action->sa_restorer
					  : vdso_signal_return();
	return true;
}

static bool native_frame_pop(struct trap_frame *frame, uint64_t *mask)
{
	struct rt_sigframe saved;
	const struct ucontext *context = &saved.uc;
	uint64_t kept = frame->pstate & ~PSTATE_NZCV;

	if (copy_from_user(&saved, (void __force __user *)frame->sp, sizeof(saved)) ||
	    context->fpsimd.head.magic != FPSIMD_MAGIC)
		return false;
	fpu_release();
	current->fpu->fpsr = context->fpsimd.fpsr;
	current->fpu->fpcr = context->fpsimd.fpcr;
	memcpy(current->fpu->v, context->fpsimd.v, sizeof(context->fpsimd.v));
	*mask = context->uc_sigmask;
	frame->all = context->registers;
	frame->pstate = kept | (frame->pstate & PSTATE_NZCV);
	frame->syndrome = 0;
	return true;
}

bool signal_frame_push(struct trap_frame *frame, const struct signal_delivery *delivery)
{
	return trap_frame_is_compat(frame) ? compat_signal_frame_push(frame, delivery)
					   : native_frame_push(frame, delivery);
}

bool signal_frame_pop(struct trap_frame *frame, uint64_t *mask)
{
	return trap_frame_is_compat(frame) ? compat_signal_frame_pop(frame, mask)
					   : native_frame_pop(frame, mask);
}
