/*
 * 32-bit ARM (AArch32) programs at EL0. Their registers r0 to r14 are the low halves of x0 to x14.
 * vectors.S also keeps r13 in the trap frame's `sp`, which is the copy that the kernel uses.
 */
#pragma once

#include "kernel/arch/signal.h"

#define R_SP 13
#define R_LR 14
#define R_PC 15

/* Further bits of the CPSR, which is PSTATE as a 32-bit program sees it. */
#define PSR_BIG_ENDIAN BIT(9)
#define PSR_IT 0x0600fc00UL    /* the state of a Thumb IT block */
#define PSR_FLAGS 0xf80f0000UL /* N, Z, C, V, Q and GE */

/* The signal trampolines in vectors_page.S. */
#define SIGRETURN_ADDRESS 0xffff0f50
#define RT_SIGRETURN_ADDRESS 0xffff0f58

/* r0 to r15 and the CPSR, in the order that signal frames and core files use. */
struct arm_registers {
	uint32_t r[16], cpsr;
};

/* The VFP and NEON registers. d0 to d31 are the two halves of each of v0 to v15. */
struct user_vfp {
	uint64_t fpregs[32];
	uint32_t fpscr, padding;
};

struct arm_registers arm_registers_of(const struct trap_frame *frame);

/* Takes only those bits of the CPSR that a program may change. */
void arm_registers_set(struct trap_frame *frame, const struct arm_registers *registers);

void vfp_get(struct user_vfp *vfp, const struct fpu_state *state);
void vfp_set(struct fpu_state *state, const struct user_vfp *vfp);

/* See kernel/arch/signal.h. */
bool compat_signal_frame_push(struct trap_frame *frame, const struct signal_delivery *delivery);
bool compat_signal_frame_pop(struct trap_frame *frame, uint64_t *mask);

/*
 * These handle an undefined or trapped instruction, and an alignment fault. They return false if
 * Linux would not emulate the instruction.
 */
bool compat_emulate(struct trap_frame *frame);
bool compat_fix_alignment(struct trap_frame *frame);

struct instruction {
	uint32_t code; /* a 32-bit Thumb instruction has its first halfword in the high half */
	size_t bytes;  /* 0 if it cannot be read */
	bool thumb;
};

/* Reads the instruction at the frame's `pc`. This also works for a 64-bit program. */
struct instruction fetch_instruction(const struct trap_frame *frame);

/* Advances the program counter and the IT state past an instruction. */
void compat_skip(struct arm_registers *registers, struct instruction instruction);

/* Sends SIGSEGV for a memory access that an emulated instruction could not make. */
void compat_access_failed(struct trap_frame *frame, uint32_t address);

static inline unsigned bits_of(uint32_t code, unsigned lowest, unsigned count)
{
	return code >> lowest & ((1U << count) - 1);
}
