/* The hart's control registers, and calls to its firmware. */
#pragma once

#define csr_read(name)                                                 \
	({                                                             \
		uint64_t csr_value;                                    \
		__asm__ volatile("csrr %0, " #name : "=r"(csr_value)); \
		csr_value;                                             \
	})
#define csr_write(name, value) \
	__asm__ volatile("csrw " #name ", %0" : : "r"((uint64_t)(value)) : "memory")

/* In sie and sip. */
#define INTERRUPT_TIMER BIT(5)
#define INTERRUPT_EXTERNAL BIT(9)

/* Function 0 of an SBI extension. */
static inline void sbi_call(uint64_t extension, uint64_t first)
{
	register uint64_t a0 __asm__("a0") = first, a1 __asm__("a1") = 0;
	register uint64_t a6 __asm__("a6") = 0, a7 __asm__("a7") = extension;

	__asm__ volatile("ecall" : "+r"(a0), "+r"(a1) : "r"(a6), "r"(a7) : "memory");
}

/* Runs the handlers of those that are pending. */
void interrupts_handle(void);

/* The kernel is never interrupted: it asks. WFI ends at a pending interrupt all the same. */
static inline void cpu_take_interrupts(void)
{
	interrupts_handle();
}

static inline void cpu_wait_for_interrupt(void)
{
	__asm__ volatile("wfi" ::: "memory");
	interrupts_handle();
}

/* The kernel may always reach programs' pages, as QEMU 7 empties its TLB when that changes. */
static inline void cpu_allow_user_access(void)
{
}

static inline void cpu_forbid_user_access(void)
{
}

static inline uint64_t cpu_timestamp(void)
{
	return csr_read(time);
}
