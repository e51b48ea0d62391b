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
	uint8_t e_ident[16];
	uint16_t e_type, e_machine;
	uint32_t e_version;
	uint64_t e_entry, e_phoff, e_shoff;
	uint32_t e_flags;
	uint16_t e_ehsize, e_phentsize, e_phnum, e_shentsize, e_shnum, e_shstrndx;
};

struct elf64_phdr {
	uint32_t p_type, p_flags;
	uint64_t p_offset, p_vaddr, p_paddr, p_filesz, p_memsz, p_align;
};
