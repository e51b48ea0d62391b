/* Saves and restores the x87, SSE and AVX registers. */
#include "kernel/arch/fpu.h"

#include "kernel/arch/cpu.h"
#include "kernel/lib/string.h"

#define COMPONENTS_X87_SSE 0x3U
#define COMPONENT_AVX 0x4U
#define DEFAULT_FCW 0x037f
#define DEFAULT_MXCSR 0x1f80
#define MXCSR_BITS 0xffff

static uint32_t components;

void fpu_init(void)
{
	components = COMPONENTS_X87_SSE | (cpu.avx ? COMPONENT_AVX : 0);
	if (cpu.xsave)
		__asm__ volatile("xsetbv" : : "c"(0), "a"(components), "d"(0));
}

void fpu_save(struct fpu_state *state)
{
	if (cpu.xsave)
		__asm__ volatile("xsave64 %0" : "+m"(*state) : "a"(components), "d"(0));
	else
		__asm__ volatile("fxsave64 %0" : "+m"(*state));
}

void fpu_restore(const struct fpu_state *state)
{
	if (cpu.xsave)
		__asm__ volatile("xrstor64 %0" : : "m"(*state), "a"(components), "d"(0));
	else
		__asm__ volatile("fxrstor64 %0" : : "m"(*state));
}

void fpu_set_defaults(struct fpu_state *state)
{
	state->fcw = DEFAULT_FCW;
	state->mxcsr = DEFAULT_MXCSR;
}

void fpu_sanitise(struct fpu_state *state)
{
	state->mxcsr &= MXCSR_BITS;
	state->xstate_bv &= components;
	memset(state->xsave_header_rest, 0, sizeof(state->xsave_header_rest));
}
