/*
 * Floating-point and vector registers. They keep a program's values while the kernel runs, and
 * are saved only when another thread or the pixel code wants them.
 */
#pragma once

#include "kernel/lib/base.h"

/* As FXSAVE and XSAVE write it. */
struct fpu_state {
	uint16_t control;
	uint8_t x87[22];
	uint32_t mxcsr, mxcsr_mask;
	uint8_t registers[480];
	uint64_t components, header_rest[7];
	uint8_t avx[256];
} __attribute__((aligned(64)));

extern struct fpu_state *fpu_owner;

void fpu_init(void);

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

/* Makes a state that came from a program safe to load. */
void fpu_sanitise(struct fpu_state *state);
