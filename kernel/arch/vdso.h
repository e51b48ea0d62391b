/*
 * What the vDSO needs of a processor, for C and for its linker script:
 *
 *	VDSO_VERSION, VDSO_NAME(call)		how Linux's vDSO names its functions
 *	VDSO_SIGNAL_RETURN			assembly that calls rt_sigreturn
 *	vdso_syscall(number, first, second)	makes a system call
 *	SYS_CLOCK_GETTIME, SYS_GETTIMEOFDAY	the numbers of those two
 */
#pragma once

#include "kernel/arch/select.h"
#include ARCH_HEADER(vdso.h)
