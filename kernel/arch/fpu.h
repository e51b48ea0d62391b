/*
 * Floating-point and vector registers. They keep a program's values while the kernel runs, and
 * are saved only when another thread or the pixel code wants them.
 */
#pragma once

#include "kernel/arch/trap.h"

extern struct fpu_state *fpu_owner;

/* Saves the registers to their owner, after which any state may be read or changed. */
void fpu_release(void);

void fpu_switch(struct fpu_state *state);

static inline void fpu_load(struct fpu_state *state)
{
	if (fpu_owner != state)
		fpu_switch(state);
}

/* The state that a program starts with. */
void fpu_reset(struct fpu_state *state);

/* The processor's part. `state` is all zeros when fpu_set_defaults() gets it. */
void fpu_save(struct fpu_state *state);
void fpu_restore(const struct fpu_state *state);
void fpu_set_defaults(struct fpu_state *state);
