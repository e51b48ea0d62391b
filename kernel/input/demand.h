/*
 * Tells whether a program has finished with the input that it has read and wants more.
 *
 * One read or poll that finds nothing does not show this, because many programs read until EAGAIN
 * and only then act on what they have read. It takes a second one, or one that blocks.
 */
#pragma once

#include "kernel/lib/base.h"

struct input_demand {
	uint64_t loop_cpu_ns; /* CPU time that threads have used between their attempts to read */
	/* The last attempt that found no input: its thread, and that thread's counters then. */
	int tid;
	uint64_t syscall, cpu_ns;
	size_t position;  /* how much input had been read by then */
	bool is_repeated; /* the one before was at the same position */
};

/* Call this at each read or poll that finds no input. */
void input_demand_note(struct input_demand *demand, size_t position);

bool input_is_demanded(const struct input_demand *demand, size_t position);
