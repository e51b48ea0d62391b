/*
 * Lazy switching of the floating-point and SIMD registers. They keep a program's values while the
 * kernel runs, and are saved only when another thread or the pixel code needs them.
 */
#pragma once

#include "kernel/arch/trap.h"

extern struct fpu_state *fpu_owner;

/* Saves the registers to their owner's state. Any fpu_state may then be read or changed. */
void fpu_release(void);

void fpu_switch(struct fpu_state *state);

static inline void fpu_load(struct fpu_state *state)
{
	if (fpu_owner != state)
		fpu_switch(state);
}

/* Sets the state that a new program starts with. */
void fpu_reset(struct fpu_state *state);

/* Each architecture implements these. fpu_set_defaults() is given a zeroed state. */
void fpu_save(struct fpu_state *state);
void fpu_restore(const struct fpu_state *state);
void fpu_set_defaults(struct fpu_state *state);
