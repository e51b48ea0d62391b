/*
 * The vDSO: a one-page shared library that is mapped into every program, and reads the clock
 * without a system call. The pages before it hold its data: see data.h.
 *
 * A 32-bit program gets a page of helper functions above its stack, and a vDSO only under the
 * virtual clock.
 */
#pragma once

#include "kernel/mm/address_space.h"
#include "kernel/time/time.h"
#include "kernel/vdso/data.h"

/* Returns where the program's vDSO is, or 0 if it has none. */
uintptr_t vdso_address(const struct mm *mm);

/* Returns 0 or -ENOMEM. */
int vdso_map(struct mm *mm);

/* Returns the VMA's name in /proc/PID/maps, or NULL if it is not one of these pages. */
const char *vdso_vma_name(const struct vma *vma);

/* Returns the address of the signal trampoline, for handlers that have no sa_restorer. */
uintptr_t vdso_signal_return(void);

/* Call this when the date at boot or the real clock's scale has changed. */
void vdso_update_clock(void);

/* Call this first after a trap from user mode, since the vDSO may have moved the virtual clock. */
static inline void vdso_enter_kernel(void)
{
	if (time_is_virtual && vdso_shared_spending->spent_ns)
		virtual_collect_readings();
}
