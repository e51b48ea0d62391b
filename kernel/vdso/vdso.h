/*
 * The vDSO: a one-page shared library that is mapped into every program, and reads the clock
 * without a system call. The page before it holds struct vdso_data.
 *
 * A 32-bit program has no vDSO. It gets a page of helper functions above its stack instead.
 */
#pragma once

#include "kernel/arch/scale.h"
#include "kernel/mm/address_space.h"

/* This address avoids conflicts with the top of the stack in a direct-mapped TLB such as QEMU's. */
#define VDSO_ADDRESS (MMAP_END - 96 * PAGE_BYTES)

struct vdso_data {
	struct counter_scale scale; /* zero while the clock needs a system call */
	uint64_t boot_date_ns;
};

/* Returns 0 or -ENOMEM. */
int vdso_map(struct mm *mm);

/* Returns the VMA's name in /proc/PID/maps, or NULL if it is not one of these pages. */
const char *vdso_vma_name(const struct vma *vma);

/* Returns the address of the signal trampoline, for handlers that have no sa_restorer. */
uintptr_t vdso_signal_return(void);

void vdso_update_clock(void);
