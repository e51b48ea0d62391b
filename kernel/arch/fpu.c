/* Lazy FPU switching: tracks which thread's values the registers hold. */
#include "kernel/arch/fpu.h"

#include "kernel/lib/string.h"

struct fpu_state *fpu_owner;

void fpu_release(void)
{
	if (fpu_owner)
		fpu_save(fpu_owner);
	fpu_owner = NULL;
}

void fpu_switch(struct fpu_state *state)
{
	fpu_release();
	fpu_restore(state);
	fpu_owner = state;
}

void fpu_reset(struct fpu_state *state)
{
	fpu_release();
	memset(state, 0, sizeof(*state));
	fpu_set_defaults(state);
}
