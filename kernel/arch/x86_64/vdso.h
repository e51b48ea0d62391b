/* The vDSO on x86-64. See kernel/arch/vdso.h. */
#pragma once

/* clang-format off */
#define VDSO_VERSION LINUX_2.6
/* clang-format on */
#define VDSO_NAME(call) __vdso_##call
#define VDSO_SIGNAL_RETURN "mov $15, %eax; syscall"
#define SYS_CLOCK_GETTIME 228
#define SYS_GETTIMEOFDAY 96

#ifndef __ASSEMBLER__
static inline long vdso_syscall(long number, long first, long second)
{
	__asm__ volatile("syscall"
			 : "+a"(number)
			 : "D"(first), "S"(second)
			 : "rcx", "r11", "memory");
	return number;
}
#endif
