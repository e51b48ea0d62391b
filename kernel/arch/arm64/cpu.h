/* The processor's system registers, and taking interrupts. */
#pragma once

#define sysreg_read(name)                                                \
	({                                                               \
		uint64_t sysreg_value;                                   \
		__asm__ volatile("mrs %0, " #name : "=r"(sysreg_value)); \
		sysreg_value;                                            \
	})
#define sysreg_write(name, value) \
	__asm__ volatile("msr " #name ", %0" : : "r"((uint64_t)(value)) : "memory")

/* What follows this sees the system registers as they were written. */
static inline void sysreg_sync(void)
{
	__asm__ volatile("isb" ::: "memory");
}

/* Runs the handlers of those that are pending. */
void interrupts_handle(void);

/* For good, so that none ends a WFI. */
void interrupts_stop(void);

/* The kernel is never interrupted: it asks. WFI ends at a pending interrupt all the same. */
static inline void cpu_take_interrupts(void)
{
	interrupts_handle();
}

static inline void cpu_wait_for_interrupt(void)
{
	__asm__ volatile("dsb sy; wfi" ::: "memory");
	interrupts_handle();
}

/* PAN keeps the kernel from programs' pages. It came with Armv8.1, after the Cortex-A53. */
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

/* The counter could otherwise be read ahead of the instructions before it. */
static inline uint64_t cpu_timestamp(void)
{
	sysreg_sync();
	return sysreg_read(cntvct_el0);
}
