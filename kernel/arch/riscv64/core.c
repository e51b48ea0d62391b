/* The riscv64 register notes of a core dump, in Linux's layout. */
#include "kernel/arch/core.h"

#include "kernel/proc/thread.h"

#define NT_PRFPREG 2
#define FPU_NOTE_BYTES 264

struct elf_gregset elf_gregset_of(const struct thread *thread)
{
	return thread->frame->all;
}

void elf_gregset_apply(struct thread *thread, const struct elf_gregset *set)
{
	thread->frame->all = *set;
}

bool fpu_set_word(struct fpu_state *state, size_t index, uint64_t value)
{
	if (index >= ARRAY_SIZE(state->f))
		return false;
	state->f[index] = value;
	return true;
}

void core_add_register_notes(struct thread *thread,
			     void (*add)(void *context, const char *owner, uint32_t type,
					 const void *data, size_t bytes),
			     void *context)
{
	fpu_release();
	add(context, "CORE", NT_PRFPREG, thread->fpu, FPU_NOTE_BYTES);
}
