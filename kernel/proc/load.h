/* Builds the address space of a new program. */
#pragma once

#include "kernel/mm/shmem.h"

#define STACK_LIMIT_BYTES (8 * MIB)

/* Strings one after another, each ended by a NUL. */
struct strings {
	char *text;
	size_t bytes, capacity, count;
};

struct file;

struct program {
	struct mm *mm;
	uintptr_t entry, stack;
};

/* file_open_executable(), which also notes a path that is missing. */
int program_open(const char *path, struct file **file, struct shmem **shmem);

/* `store` has the file's bytes. Returns 0 or an errno, and leaves the process as it is. */
int program_load(struct program *program, struct file *file, struct shmem *shmem,
		 const struct strings *arguments, const struct strings *environment);
