/* Converts between the saved AArch64 registers and a 32-bit program's view of them. */
#include "kernel/arch/arm64/compat/compat.h"
#include "kernel/lib/string.h"

/* The FPSCR holds the bits of both the FPSR and the FPCR. */
#define FPSCR_STATUS 0xf800009f
#define FPSCR_CONTROL 0x07f79f00

struct arm_registers arm_registers_of(const struct trap_frame *frame)
{
	struct arm_registers registers = { .cpsr = (uint32_t)frame->pstate };

	for (size_t i = 0; i <= R_LR; i++)
		registers.r[i] = (uint32_t)frame->x[i];
	registers.r[R_SP] = (uint32_t)frame->sp;
	registers.r[R_PC] = (uint32_t)frame->pc;
	return registers;
}

void arm_registers_set(struct trap_frame *frame, const struct arm_registers *registers)
{
	for (size_t i = 0; i <= R_LR; i++)
		frame->x[i] = registers->r[i];
	frame->sp = registers->r[R_SP];
	frame->pc = registers->r[R_PC];
	frame->pstate = PSTATE_AARCH32 |
			(registers->cpsr & (PSR_FLAGS | PSR_IT | PSR_BIG_ENDIAN | PSR_THUMB));
}

void vfp_get(struct user_vfp *vfp, const struct fpu_state *state)
{
	fpu_release();
	memcpy(vfp->fpregs, state->v, sizeof(vfp->fpregs));
	vfp->fpscr = (state->fpsr & FPSCR_STATUS) | (state->fpcr & FPSCR_CONTROL);
	vfp->padding = 0;
}

void vfp_set(struct fpu_state *state, const struct user_vfp *vfp)
{
	fpu_release();
	memcpy(state->v, vfp->fpregs, sizeof(vfp->fpregs));
	state->fpsr = vfp->fpscr & FPSCR_STATUS;
	state->fpcr = vfp->fpscr & FPSCR_CONTROL;
}
