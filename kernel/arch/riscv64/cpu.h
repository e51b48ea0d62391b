/* The riscv64 part of kernel/arch/cpu.h: CSRs, SBI calls and interrupts. */
#pragma once

#define csr_read(name)                                                 \
	({                                                             \
		uint64_t csr_value;                                    \
		__asm__ volatile("csrr %0, " #name : "=r"(csr_value)); \
		csr_value;                                             \
	})
#define csr_write(name, value) \
	__asm__ volatile("csrw " #name ", %0" : : "r"((uint64_t)(value)) : "memory")

/* Bits of sie and sip. */
#define IRQ_S_TIMER BIT(5)
#define IRQ_S_EXT BIT(9)

/* Calls function 0 of an SBI extension. */
static inline void sbi_call(uint64_t extension, uint64_t first)
{
	register uint64_t a0 __asm__("a0") = first, a1 __asm__("a1") = 0;
	register uint64_t a6 __asm__("a6") = 0, a7 __asm__("a7") = extension;

	__asm__ volatile("ecall" : "+r"(a0), "+r"(a1) : "r"(a6), "r"(a7) : "memory");
}

/* Runs the handlers of all pending interrupts. */
void interrupts_handle(void);

/* The kernel runs with interrupts disabled and polls for them. A pending one still ends a WFI. */
static inline void cpu_take_interrupts(void)
{
	interrupts_handle();
}

static inline void cpu_wait_for_interrupt(void)
{
	__asm__ volatile("wfi" ::: "memory");
	interrupts_handle();
}

/* sstatus.SUM stays set, because QEMU 7 flushes its TLB whenever that bit changes. */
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
