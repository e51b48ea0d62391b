/* The x86-64 part of kernel/arch/cpu.h: CPU features, MSRs, interrupts and user access. */
#pragma once

#include "kernel/lib/base.h"

#define MSR_FS_BASE 0xc0000100

struct cpu_features {
	uint32_t basic_features; /* EDX of CPUID 1 */
	bool apic, smap, xsave, avx, avx2;
	bool invariant_tsc; /* the TSC's rate is constant, even while the CPU halts */
	bool emulated;	    /* running under QEMU's TCG, where SIMD is slower than scalar code */
};

extern struct cpu_features cpu;

/* Gives double faults, machine checks and NMIs their own (IST) stack. It needs vmap. */
void cpu_init_emergency_stack(void);

void fpu_init(void);

static inline uint64_t msr_read(uint32_t msr)
{
	uint32_t low, high;

	__asm__ volatile("rdmsr" : "=a"(low), "=d"(high) : "c"(msr));
	return (uint64_t)high << 32 | low;
}

static inline void msr_write(uint32_t msr, uint64_t value)
{
	__asm__ volatile("wrmsr"
			 :
			 : "c"(msr), "a"((uint32_t)(value & UINT32_MAX)),
			   "d"((uint32_t)(value >> 32)));
}

static inline uint64_t cpu_timestamp(void)
{
	uint32_t low, high;

	__asm__ volatile("rdtsc" : "=a"(low), "=d"(high));
	return (uint64_t)high << 32 | low;
}

static inline void cpu_take_interrupts(void)
{
	__asm__ volatile("sti; nop; cli" ::: "memory");
}

static inline void cpu_wait_for_interrupt(void)
{
	__asm__ volatile("sti; hlt; cli" ::: "memory");
}

static inline void cpu_allow_user_access(void)
{
	if (cpu.smap)
		__asm__ volatile("stac" ::: "memory");
}

static inline void cpu_forbid_user_access(void)
{
	if (cpu.smap)
		__asm__ volatile("clac" ::: "memory");
}
