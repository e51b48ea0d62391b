/* The two x86-64 boot protocols, Multiboot2 and PVH. Each fills in boot_info. */
#pragma once

#define MULTIBOOT2_HEADER_MAGIC 0xe85250d6
#define MULTIBOOT2_MAGIC 0x36d76289
#define PVH_MAGIC 0x336ec578
#define XEN_ELFNOTE_PHYS32_ENTRY 18

#ifndef __ASSEMBLER__
#include "boot/boot_info.h"

void multiboot2_read(const void *information);
void pvh_read(const void *information);

/* An entry of the firmware's (E820) memory map. Both protocols use this layout. */
struct boot_memory_entry {
	uint64_t address, bytes;
	uint32_t type, reserved;
};

void boot_add_memory(const struct boot_memory_entry *entry);

/* Records the address of the RSDT or XSDT, given ACPI's RSDP. */
void boot_set_acpi(const void *rsdp);
#endif
