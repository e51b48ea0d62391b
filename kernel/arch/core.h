/* The architecture's part of a core dump, and of a debugger's changes to a thread. */
#pragma once

#include "kernel/arch/trap.h"

struct thread;

/* For a 32-bit program, the result starts with that program's smaller elf_gregset_t. */
struct elf_gregset elf_gregset_of(const struct thread *thread);

/* The reverse. It sets only those registers and flags that a program could set itself. */
void elf_gregset_apply(struct thread *thread, const struct elf_gregset *set);

/* Sets the Nth 64-bit word of the FPU's note. Returns false unless that is in a data register. */
bool fpu_set_word(struct fpu_state *state, size_t index, uint64_t value);

/* Calls `add` for each ELF note with further registers of the thread, such as the FPU's. */
void core_add_register_notes(struct thread *thread,
			     void (*add)(void *context, const char *owner, uint32_t type,
					 const void *data, size_t bytes),
			     void *context);
