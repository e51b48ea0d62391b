/* The architecture's part of a core dump. */
#pragma once

#include "kernel/arch/trap.h"

struct thread;

/* For a 32-bit program, the result starts with that program's smaller elf_gregset_t. */
struct elf_gregset elf_gregset_of(const struct thread *thread);

/* Calls `add` for each ELF note with further registers of the thread, such as the FPU's. */
void core_add_register_notes(struct thread *thread,
			     void (*add)(void *context, const char *owner, uint32_t type,
					 const void *data, size_t bytes),
			     void *context);
