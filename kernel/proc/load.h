/* Builds the address space of a new program. */
#pragma once

#include "kernel/mm/store.h"

#define STACK_LIMIT_BYTES (8 * MIB)

/* Strings one after another, each ended by a NUL. */
struct strings {
	char *text;
	size_t bytes, capacity, count;
};

struct program {
	struct address_space *space;
	uintptr_t entry, stack;
};

/* Returns 0 with the new space active, or an errno with nothing changed. */
int program_load(struct program *program, struct store *executable, const struct strings *arguments,
		 const struct strings *environment);
