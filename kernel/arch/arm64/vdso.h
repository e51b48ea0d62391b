/* The vDSO on arm64. See kernel/arch/vdso.h. */
#pragma once

/* clang-format off */
#define VDSO_VERSION LINUX_2.6.39
/* clang-format on */
#define VDSO_NAME(call) __kernel_##call
#define VDSO_SIGNAL_RETURN "mov x8, #139; svc #0"
#define SYS_CLOCK_GETTIME 113
#define SYS_GETTIMEOFDAY 169

#ifndef __ASSEMBLER__
static inline long vdso_syscall(long number, long first, long second)
{
	register long x0 __asm__("x0") = first, x1 __asm__("x1") = second,
			 x8 __asm__("x8") = number;

	__asm__ volatile("svc #0" : "+r"(x0) : "r"(x1), "r"(x8) : "memory");
	return x0;
}
#endif
