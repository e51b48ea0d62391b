/* What a core file says of this processor. */
#pragma once

#include "kernel/lib/base.h"

#define ELF_MACHINE 62 /* x86-64 */

struct thread;

/* elf_gregset_t */
struct core_registers {
	uint64_t r15, r14, r13, r12, rbp, rbx, r11, r10, r9, r8, rax, rcx, rdx, rsi, rdi, call;
	uint64_t rip, cs, rflags, rsp, ss, fs_base, gs_base, ds, es, fs, gs;
};

struct core_registers core_registers_of(const struct thread *thread);

/* Calls `add` for each note that holds more of the thread's registers. */
void core_add_register_notes(struct thread *thread,
			     void (*add)(void *context, const char *owner, uint32_t type,
					 const void *data, size_t bytes),
			     void *context);
