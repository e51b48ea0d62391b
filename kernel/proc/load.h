/* The program loader: builds the address space of a new program. */
#pragma once

#include "kernel/mm/shmem.h"
#include "kernel/proc/elf.h"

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

/* Returns NULL if the kernel cannot run this kind of executable. */
const struct abi *abi_of(const struct elf_image *image);

/* Like file_open_executable(), but also records a missing path for /proc/failures. */
int program_open(const char *path, struct file **file, struct shmem **shmem);

/* `shmem` holds the file's contents. Returns 0 or an errno. The current process is not changed. */
int program_load(struct program *program, struct file *file, struct shmem *shmem,
		 const struct strings *arguments, const struct strings *environment);
