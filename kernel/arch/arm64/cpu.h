/* The arm64 part of kernel/arch/cpu.h: system registers, interrupts and user access. */
#pragma once

#define sysreg_read(name)                                                \
	({                                                               \
		uint64_t sysreg_value;                                   \
		__asm__ volatile("mrs %0, " #name : "=r"(sysreg_value)); \
		sysreg_value;                                            \
	})
#define sysreg_write(name, value) \
	__asm__ volatile("msr " #name ", %0" : : "r"((uint64_t)(value)) : "memory")

/* Makes earlier writes to system registers take effect. */
static inline void sysreg_sync(void)
{
	__asm__ volatile("isb" ::: "memory");
}

/* Runs the handlers of all pending interrupts. */
void interrupts_handle(void);

/* Masks all interrupts permanently, so that none ends a WFI. */
void interrupts_stop(void);

/* The kernel runs with interrupts masked and polls for them. A pending one still ends a WFI. */
static inline void cpu_take_interrupts(void)
{
	interrupts_handle();
}

static inline void cpu_wait_for_interrupt(void)
{
	__asm__ volatile("dsb sy; wfi" ::: "memory");
	interrupts_handle();
}

/* PAN (Privileged Access Never) blocks kernel access to user pages. The Cortex-A53 predates it. */
extern bool cpu_has_pan;

static inline void cpu_allow_user_access(void)
{
	if (cpu_has_pan)
		__asm__ volatile(".arch_extension pan; msr pan, #0" ::: "memory");
}

static inline void cpu_forbid_user_access(void)
{
	if (cpu_has_pan)
		__asm__ volatile(".arch_extension pan; msr pan, #1" ::: "memory");
}

/* The ISB keeps the CPU from reading the counter ahead of earlier instructions. */
static inline uint64_t cpu_timestamp(void)
{
	sysreg_sync();
	return sysreg_read(cntvct_el0);
}
