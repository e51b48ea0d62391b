/*
 * What the kernel and the vDSO share. kernel/arch/arm64/compat/vdso.S depends on these layouts.
 *
 * A reading of the virtual clock advances it, so the vDSO has to write somewhere. Each time that
 * the kernel returns to a program, it grants a budget: the readings that the program may take
 * before anything else is due. The vDSO adds up what it spends, and the kernel advances the clock
 * by that much when it is next entered.
 */
#pragma once

#include "kernel/arch/scale.h"

struct vdso_time {
	uint64_t seconds, ns;
};

/* Spending all of the budget does not carry either time into the next second. */
struct vdso_budget {
	uint32_t reading_ns, total_ns;
	struct vdso_time since_boot, wall; /* before the first reading */
};

/* At the start of a page that programs can only read. */
struct vdso_data {
	struct counter_scale scale; /* zero unless the real clock can be read without the kernel */
	uint64_t boot_date_ns;
	struct vdso_budget budget; /* zero under the real clock */
};

/*
 * At the end of the page before, which all programs can write. The kernel resets it with each
 * budget, and never counts more than that budget, so a program gains nothing by writing here.
 */
union vdso_spending {
	struct {
		uint32_t spent_ns;
		uint32_t serial; /* of the budget, so that a reading that was interrupted fails */
	};
	uint64_t word;
};

/* In the kernel, these point to the two pages. */
extern struct vdso_data *vdso_shared_data;
extern union vdso_spending *vdso_shared_spending;
