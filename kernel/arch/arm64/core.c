/* The arm64 register notes of a core dump, in Linux's layout. */
#include "kernel/arch/core.h"

#include "kernel/proc/thread.h"

#define NT_PRFPREG 2
#define NT_ARM_TLS 0x401

struct elf_gregset elf_gregset_of(const struct thread *thread)
{
	return thread->frame->all;
}

void core_add_register_notes(struct thread *thread,
			     void (*add)(void *context, const char *owner, uint32_t type,
					 const void *data, size_t bytes),
			     void *context)
{
	fpu_release();
	add(context, "CORE", NT_PRFPREG, thread->fpu, sizeof(*thread->fpu));
	add(context, "LINUX", NT_ARM_TLS, &thread->frame->thread_pointer, sizeof(uint64_t));
}
