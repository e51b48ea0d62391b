/* What riscv64 and arm64 answer alike. */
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

/* trap_return() leaves word of where the next frame goes. */
void trap_frame_make_current(struct trap_frame *frame)
{
}

/* Zeros mean rounding to the nearest, with no traps. */
void fpu_set_defaults(struct fpu_state *state)
{
}
