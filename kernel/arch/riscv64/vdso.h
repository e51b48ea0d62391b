/* The vDSO on riscv64. See kernel/arch/vdso.h. */
#pragma once

/* clang-format off */
#define VDSO_VERSION LINUX_4.15
/* clang-format on */
#define VDSO_NAME(call) __vdso_##call
#define VDSO_SIGNAL_RETURN "li a7, 139; ecall"
#define SYS_CLOCK_GETTIME 113
#define SYS_GETTIMEOFDAY 169

#ifndef __ASSEMBLER__
static inline long vdso_syscall(long number, long first, long second)
{
	register long a0 __asm__("a0") = first, a1 __asm__("a1") = second,
			 a7 __asm__("a7") = number;

	__asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a7) : "memory");
	return a0;
}
#endif
