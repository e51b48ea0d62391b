/*
 * The vDSO: a library of one page in every program, which reads the clock without a system call.
 * The page before it holds struct vdso_data.
 */
#pragma once

#include "kernel/arch/scale.h"
#include "kernel/mm/address_space.h"

/* In a TLB that goes by the low bits, as QEMU's does, it keeps clear of the top of the stack. */
#define VDSO_ADDRESS (MMAP_END - 96 * PAGE_BYTES)

struct vdso_data {
	struct counter_scale scale; /* not known while readings must enter the kernel */
	uint64_t boot_date_ns;
};

/* Returns 0 or -ENOMEM. */
int vdso_map(struct mm *mm);

/* For /proc/PID/maps; NULL if the area is not one of the two. */
const char *vdso_vma_name(const struct vma *vma);

/* Where a signal's handler returns to, if the program has not said. */
uintptr_t vdso_signal_return(void);

void vdso_update_clock(void);
