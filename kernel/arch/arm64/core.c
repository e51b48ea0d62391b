/* The arm64 register notes of a core dump, in Linux's layout. */
#include "kernel/arch/core.h"

#include "kernel/arch/arm64/compat/compat.h"
#include "kernel/lib/string.h"
#include "kernel/proc/thread.h"

#define NT_PRFPREG 2
#define NT_ARM_VFP 0x400
#define NT_ARM_TLS 0x401

struct elf_gregset elf_gregset_of(const struct thread *thread)
{
	if (!trap_frame_is_compat(thread->frame))
		return thread->frame->all;

	const struct arm_registers registers = arm_registers_of(thread->frame);
	struct elf_gregset set = { 0 };

	memcpy(&set, &registers, sizeof(registers));
	return set;
}

void elf_gregset_apply(struct thread *thread, const struct elf_gregset *set)
{
	struct trap_frame *frame = thread->frame;
	uint64_t kept = frame->pstate & ~PSTATE_NZCV;
	struct arm_registers registers;

	if (trap_frame_is_compat(frame)) {
		memcpy(&registers, set, sizeof(registers));
		arm_registers_set(frame, &registers);
	} else {
		frame->all = *set;
		frame->pstate = kept | (set->pstate & PSTATE_NZCV);
	}
}

bool fpu_set_word(struct fpu_state *state, size_t index, uint64_t value)
{
	if (index >= sizeof(state->v) / (sizeof(value)))
		return false;
	memcpy((char *)state->v + index * sizeof(value), &value, sizeof(value));
	return true;
}

void core_add_register_notes(struct thread *thread,
			     void (*add)(void *context, const char *owner, uint32_t type,
					 const void *data, size_t bytes),
			     void *context)
{
	if (trap_frame_is_compat(thread->frame)) {
		struct user_vfp vfp;

		vfp_get(&vfp, thread->fpu);
		add(context, "LINUX", NT_ARM_VFP, &vfp, offsetof(struct user_vfp, padding));
		add(context, "LINUX", NT_ARM_TLS, &thread->frame->compat_thread_pointer,
		    sizeof(uint32_t));
		return;
	}
	fpu_release();
	add(context, "CORE", NT_PRFPREG, thread->fpu, sizeof(*thread->fpu));
	add(context, "LINUX", NT_ARM_TLS, &thread->frame->thread_pointer, sizeof(uint64_t));
}
