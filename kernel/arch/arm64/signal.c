/* The frame on which a signal's handler runs. */
#include "kernel/arch/signal.h"

#include "kernel/lib/string.h"
#include "kernel/mm/user.h"
#include "kernel/vdso/vdso.h"

#define SA_RESTORER BIT(26)
#define PSTATE_CONDITIONS 0xf0000000UL
#define RECORDS_BYTES 4096
#define VECTORS_MAGIC 0x46508001
#define SYNDROME_MAGIC 0x45535201

struct aarch64_ctx {
	uint32_t magic, size;
};

/* ucontext_t, as far as it is used. Its records have room for more, and an empty one ends them. */
struct ucontext {
	uint64_t uc_flags, uc_link;
	struct sigaltstack uc_stack;
	uint64_t uc_sigmask, room_for_mask[16];
	uint64_t fault_address;
	struct elf_gregset registers;
	uint64_t padding;
	struct {
		struct aarch64_ctx head;
		uint32_t status, control;
		__uint128_t v[32];
	} vectors;
	struct {
		struct aarch64_ctx head;
		uint64_t value;
	} syndrome;
	struct aarch64_ctx end;
};

_Static_assert(offsetof(struct ucontext, fault_address) == 176 &&
		       offsetof(struct ucontext, vectors) == 464,
	       "Linux's layout");

struct rt_sigframe {
	struct siginfo info;
	struct ucontext uc;
};

#define SIGFRAME_BYTES (offsetof(struct rt_sigframe, uc.vectors) + RECORDS_BYTES)

/* By the syndrome, a sanitizer tells a bad store from a bad load. */
static void describe_abort(struct ucontext *context, const struct trap_frame *frame)
{
	uint64_t class = SYNDROME_CLASS(frame->syndrome);

	if (class != CLASS_DATA_ABORT && class != CLASS_FETCH_ABORT)
		return;
	context->fault_address = frame->fault_address;
	context->syndrome.head = (struct aarch64_ctx){ SYNDROME_MAGIC, sizeof(context->syndrome) };
	context->syndrome.value = frame->syndrome;
}

/* Above the frame go x29 and x30, so that the chain of frame pointers goes on through it. */
bool signal_frame_push(struct trap_frame *frame, const struct signal_delivery *call)
{
	const size_t link_bytes = 2 * sizeof(uint64_t);
	uintptr_t link = ROUND_DOWN(call->stack_end - link_bytes, 16);
	uintptr_t sp = link - SIGFRAME_BYTES;
	struct rt_sigframe saved;
	struct ucontext *context = &saved.uc;

	memset(&saved, 0, sizeof(saved));
	saved.info = *call->info;
	context->uc_stack = current->signal_stack;
	context->uc_sigmask = call->mask;
	context->registers = frame->all;
	fpu_release();
	context->vectors.head = (struct aarch64_ctx){ VECTORS_MAGIC, sizeof(context->vectors) };
	context->vectors.status = current->fpu->status;
	context->vectors.control = current->fpu->control;
	memcpy(context->vectors.v, current->fpu->v, sizeof(context->vectors.v));
	describe_abort(context, frame);
	if (copy_to_user((void __force __user *)link, &frame->x[FRAME_POINTER], link_bytes) ||
	    copy_to_user((void __force __user *)sp, &saved, sizeof(saved)))
		return false;

	frame->pc = call->action->sa_handler;
	frame->sp = sp;
	frame->x[0] = (uint64_t)call->info->si_signo;
	frame->x[1] = sp + offsetof(struct rt_sigframe, info);
	frame->x[2] = sp + offsetof(struct rt_sigframe, uc);
	frame->x[FRAME_POINTER] = link;
	frame->x[LINK_REGISTER] = call->action->sa_flags & SA_RESTORER ? call->action->sa_restorer
								       : vdso_signal_return();
	return true;
}

bool signal_frame_pop(struct trap_frame *frame, uint64_t *mask)
{
	struct rt_sigframe saved;
	const struct ucontext *context = &saved.uc;
	uint64_t kept = frame->pstate & ~PSTATE_CONDITIONS;

	if (copy_from_user(&saved, (void __force __user *)frame->sp, sizeof(saved)) ||
	    context->vectors.head.magic != VECTORS_MAGIC)
		return false;
	fpu_release();
	current->fpu->status = context->vectors.status;
	current->fpu->control = context->vectors.control;
	memcpy(current->fpu->v, context->vectors.v, sizeof(context->vectors.v));
	*mask = context->uc_sigmask;
	frame->all = context->registers;
	frame->pstate = kept | (frame->pstate & PSTATE_CONDITIONS);
	frame->syndrome = 0;
	return true;
}
