/*
 * Tells whether a program has finished with the input that it has read and wants more.
 *
 * One read or poll that finds nothing does not show this, because many programs read until EAGAIN
 * and only then act on what they have read. It takes a second one, or one that blocks.
 */
#pragma once

#include "kernel/lib/base.h"

struct input_demand {
	uint64_t attempts; /* how many system calls have looked for input and found none */
	/* The last of them: its thread, and the count of that thread's system calls. */
	int tid;
	uint64_t syscall;
	size_t position;  /* how much input had been read by then */
	bool is_repeated; /* the one before was at the same position */
};

/* Call this at each read or poll that finds no input. */
void input_demand_note(struct input_demand *demand, size_t position);

bool input_is_demanded(const struct input_demand *demand, size_t position);
