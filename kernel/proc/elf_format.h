/* The headers of an ELF file. The kernel works on the 64-bit ones, and converts those of 32 bits.
 */
#pragma once

#include "kernel/lib/compat_layout.h"

#define EI_CLASS 4
#define EI_DATA 5
#define ELFCLASS32 1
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

struct compat_elf32_hdr {
	uint8_t e_ident[16];
	uint16_t e_type, e_machine;
	uint32_t e_version, e_entry, e_phoff, e_shoff, e_flags;
	uint16_t e_ehsize, e_phentsize, e_phnum, e_shentsize, e_shnum, e_shstrndx;
};

COMPAT_LAYOUT(ehdr_layout, elf64_ehdr, compat_elf32_hdr, FIELD(e_ident), FIELD(e_type),
	      FIELD(e_machine), FIELD(e_version), FIELD(e_entry), FIELD(e_phoff), FIELD(e_shoff),
	      FIELD(e_flags), FIELD(e_ehsize), FIELD(e_phentsize), FIELD(e_phnum),
	      FIELD(e_shentsize), FIELD(e_shnum), FIELD(e_shstrndx))

struct compat_elf32_phdr {
	uint32_t p_type, p_offset, p_vaddr, p_paddr, p_filesz, p_memsz, p_flags, p_align;
};

COMPAT_LAYOUT(phdr_layout, elf64_phdr, compat_elf32_phdr, FIELD(p_type), FIELD(p_offset),
	      FIELD(p_vaddr), FIELD(p_paddr), FIELD(p_filesz), FIELD(p_memsz), FIELD(p_flags),
	      FIELD(p_align))
