/* The headers of a 64-bit ELF file. */
#pragma once

#include "kernel/lib/base.h"

#define CLASS_64 2
#define LITTLE_ENDIAN_DATA 1
#define ELF_VERSION 1

enum {
	TYPE_EXECUTABLE = 2,
	TYPE_SHARED = 3,
	TYPE_CORE = 4,
};

enum {
	SEGMENT_LOAD = 1,
	SEGMENT_INTERPRETER = 3,
	SEGMENT_NOTES = 4,
	SEGMENT_STACK = 0x6474e551,
};

enum {
	SEGMENT_EXECUTABLE = 1,
	SEGMENT_WRITABLE = 2,
	SEGMENT_READABLE = 4,
};

struct file_header {
	uint8_t identity[16];
	uint16_t type, machine;
	uint32_t version;
	uint64_t entry, headers_offset, sections_offset;
	uint32_t flags;
	uint16_t bytes, header_bytes, header_count, section_bytes, section_count, names_section;
};

struct program_header {
	uint32_t type, flags;
	uint64_t offset, address, physical_address, file_bytes, memory_bytes, alignment;
};
