/*
 * What each architecture defines for the vDSO's C code and linker script:
 *
 *   VDSO_VERSION, VDSO_NAME(call)        the symbol version and names that Linux uses
 *   VDSO_SIGNAL_RETURN                   assembly that calls rt_sigreturn
 *   vdso_syscall(number, first, second)  makes a system call
 *   SYS_CLOCK_GETTIME, SYS_GETTIMEOFDAY  the numbers of these system calls
 */
#pragma once

#include "kernel/arch/select.h"
#include ARCH_HEADER(vdso.h)
