/* Reads and checks the headers of an ELF program for this processor. Builds on the host too. */
#pragma once

#include "kernel/lib/base.h"

#define ELF_MAX_SEGMENTS 16
#define ELF_PROGRAM_HEADER_BYTES 56

/* Each lies within the file and below ELF_ADDRESS_LIMIT, and after the one before. */
#define ELF_ADDRESS_LIMIT (1024 * GIB)

struct elf_segment {
	uint64_t address, memory_bytes;
	uint64_t offset, file_bytes; /* the offset has the address's place in a page */
	bool writable, executable;
};

struct elf_image {
	bool relocatable; /* all addresses count from wherever it is loaded */
	bool executable_stack;
	uint64_t entry, end;
	uint64_t headers_address, header_count;
	char interpreter[256]; /* empty if it has none */
	struct elf_segment segments[ELF_MAX_SEGMENTS];
	size_t segment_count;
};

struct elf_file {
	uint64_t bytes;
	/* Is never asked for anything beyond the end. */
	void (*read)(void *context, void *to, size_t bytes, uint64_t offset);
	void *context;
};

/* Returns 0 or -ENOEXEC. */
int elf_parse(const struct elf_file *file, struct elf_image *image);
