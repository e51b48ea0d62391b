/*
 * A kernel for QEMU's riscv64 `virt` machine with four harts, paging and 4 KiB stacks. Each hart
 * runs one thread in supervisor mode. port.c is all that joins it to gauley.o.
 */
#pragma once

#define HARTS 4
#define PAGE 4096
#define SATP_SV39 0x8000000000000000

/* The first 3 GiB are mapped to themselves. Then come the stacks, and a window for each hart. */
#define STACKS 0xc0000000
#define WINDOW_BYTES 0x200000
#define WINDOWS (STACKS + WINDOW_BYTES)

#ifndef __ASSEMBLER__

#include <stddef.h>

#include "porting/gauley.h"

#define PTE_VALID 0x01UL
#define PTE_WRITABLE_DATA 0x47UL /* valid, readable, writable and accessed */
#define PTE_DIRTY 0x80UL
#define PTE_OF(page) ((unsigned long)(page) / PAGE << 10)

/* What a real kernel would keep for each mapping of a process. */
struct window {
	_Alignas(PAGE) unsigned long entries[WINDOW_BYTES / PAGE];
	struct gauley_mapping *mapping;
};

extern struct window windows[HARTS];
extern unsigned long root_table[];

/* kernel.c */
void boot(void);
void trap(unsigned long cause, unsigned long address);
void print(const char *text);
void print_number(const char *label, unsigned long number);
_Noreturn void panic(const char *why);
unsigned long long now_ns(void);
void nap(void); /* sleeps for a moment */
void shoot_down_tlbs(void);
unsigned long deepest_stack_bytes(void);

/* port.c */
int start_displays(void);
void *map_file(struct window *window, struct gauley_file *file, unsigned long offset,
	       unsigned long bytes);
int handle_fault(struct window *window, unsigned long offset);

/* race.c */
_Noreturn void hart_main(unsigned long hart);

#endif
