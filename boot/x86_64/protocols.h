/* The two boot protocols, each of which fills boot_info. */
#pragma once

#define MULTIBOOT2_HEADER_MAGIC 0xe85250d6
#define MULTIBOOT2_MAGIC 0x36d76289
#define PVH_MAGIC 0x336ec578
#define PVH_NOTE_ENTRY 18

#ifndef __ASSEMBLER__
#include "boot/boot_info.h"

void multiboot2_read(const void *information);
void pvh_read(const void *information);

/* An entry of the firmware's memory map, the same in both protocols. */
struct boot_memory_entry {
	uint64_t address, bytes;
	uint32_t type, reserved;
};

void boot_add_memory(const struct boot_memory_entry *entry);

/* Notes the root table that an ACPI root pointer leads to. */
void boot_set_acpi(const void *root_pointer);
#endif
