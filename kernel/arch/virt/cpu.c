/* The CPU functions that are the same on riscv64 and arm64. */
#include "kernel/arch/cpu.h"

#include "kernel/arch/fpu.h"

enum pixel_tier cpu_highest_tier(void)
{
	return PIXEL_TIER_WORDS;
}

enum pixel_tier cpu_fastest_tier(void)
{
	return PIXEL_TIER_WORDS;
}

/* The zeroed state already means round to nearest, with no traps. */
void fpu_set_defaults(struct fpu_state *state)
{
}
