/* The headers of a 64-bit ELF file. */
#pragma once

#include "kernel/lib/base.h"

#define ELFCLASS64 2
#define ELFDATA2LSB 1
#define EV_CURRENT 1

enum {
	ET_EXEC = 2,
	ET_DYN = 3,
	ET_CORE = 4,
};

enum {
	PT_LOAD = 1,
	PT_INTERP = 3,
	PT_NOTE = 4,
	PT_GNU_STACK = 0x6474e551,
};

enum {
	PF_X = 1,
	PF_W = 2,
	PF_R = 4,
};

struct elf64_ehdr {
	uint8_t identity[16];
	uint16_t type, machine;
	uint32_t version;
	uint64_t entry, headers_offset, sections_offset;
	uint32_t flags;
	uint16_t bytes, header_bytes, header_count, section_bytes, section_count, names_section;
};

struct elf64_phdr {
	uint32_t type, flags;
	uint64_t offset, address, physical_address, file_bytes, memory_bytes, alignment;
};
