/* The ELF parser: reads and validates the headers of an executable. It also builds on the host. */
#pragma once

#include "kernel/lib/base.h"

#define ELF_MAX_SEGMENTS 16

/* Segments lie within the file and below this limit, and are in ascending order. */
#define ELF_ADDRESS_LIMIT (1024 * GIB)

struct elf_segment {
	uint64_t address, memory_bytes;
	uint64_t offset, file_bytes; /* offset and address are equal modulo the page size */
	bool writable, executable;
};

struct elf_image {
	bool is_32_bit;
	uint16_t machine;
	uint32_t flags;
	bool relocatable; /* all addresses are relative to the load address */
	bool executable_stack;
	uint64_t entry, end;
	uint64_t headers_address, header_count, header_bytes;
	char interpreter[256]; /* empty if it has none */
	struct elf_segment segments[ELF_MAX_SEGMENTS];
	size_t segment_count;
};

struct elf_file {
	uint64_t bytes;
	/* The parser never reads past the end of the file. */
	void (*read)(void *context, void *to, size_t bytes, uint64_t offset);
	void *context;
};

/* Returns 0 or -ENOEXEC. The caller decides whether it can run code for that machine. */
int elf_parse(const struct elf_file *file, struct elf_image *image);
