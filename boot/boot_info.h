/* The boot information: what the boot loader reported, in one form for all boot protocols. */
#pragma once

#include "drivers/port.h"

#define BOOT_MEMORY_RANGES 128

struct boot_range {
	uint64_t start, end; /* physical addresses */
};

/* The serial port of a machine that is not a PC. Its registers are uncached in the direct map. */
struct boot_uart {
	enum {
		BOOT_UART_NONE,
		BOOT_UART_16550,
		BOOT_UART_PL011
	} kind;
	uint64_t address;
	unsigned line;
};

struct boot_info {
	const char *protocol;
	struct boot_range memory[BOOT_MEMORY_RANGES]; /* usable RAM */
	size_t memory_count;
	struct boot_range initramfs; /* empty if there is none; never freed */
	struct boot_framebuffer framebuffer;
	struct boot_uart uart;
	uint64_t acpi_root; /* physical address of the RSDT or XSDT, or 0 */
};

extern struct boot_info boot_info;

/* Fills in boot_info and the command line from the two arguments of kernel_main(). */
void boot_info_init(uintptr_t first, uintptr_t second);

/* Used by boot_info_init(): adds a range of usable RAM, trimmed to whole pages. */
void boot_info_add_memory(uint64_t address, uint64_t bytes);
