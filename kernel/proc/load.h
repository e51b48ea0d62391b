/* The program loader: builds the address space of a new program. */
#pragma once

#include "kernel/mm/shmem.h"

#define STACK_LIMIT_BYTES (8 * MIB)

/* A list of NUL-terminated strings, stored back to back. */
struct strings {
	char *text;
	size_t bytes, capacity, count;
};

struct file;

struct program {
	struct mm *mm;
	uintptr_t entry, stack;
};

/* Like file_open_executable(), but also records a missing path for /proc/failures. */
int program_open(const char *path, struct file **file, struct shmem **shmem);

/* `shmem` holds the file's contents. Returns 0 or an errno. The current process is not changed. */
int program_load(struct program *program, struct file *file, struct shmem *shmem,
		 const struct strings *arguments, const struct strings *environment);
