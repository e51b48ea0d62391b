/* System call numbers under their 64-bit names, and the end of user space, for every architecture.
 */
#pragma once

#include <sys/syscall.h>
#include <unistd.h>

#include "kernel/arch/layout.h"

#if defined(__arm__) && (!defined(__GLIBC__) || _TIME_BITS == 64)
/* These are the versions that take the C library's structures, in which time_t has 64 bits. */
#undef SYS_futex
#undef SYS_ppoll
#undef SYS_pselect6
#undef SYS_sendfile
#undef SYS_utimensat
#define SYS_futex SYS_futex_time64
#define SYS_ppoll SYS_ppoll_time64
#define SYS_pselect6 SYS_pselect6_time64
#define SYS_sendfile SYS_sendfile64
#define SYS_utimensat SYS_utimensat_time64
#define SYS_clock_gettime SYS_clock_gettime64
#define SYS_clock_nanosleep SYS_clock_nanosleep_time64
#define SYS_timer_gettime SYS_timer_gettime64
#define SYS_timer_settime SYS_timer_settime64
#define SYS_timerfd_gettime SYS_timerfd_gettime64
#define SYS_timerfd_settime SYS_timerfd_settime64
#endif

#ifdef __arm__
#ifndef SYS_gettimeofday
#define SYS_gettimeofday SYS_gettimeofday_time32
#endif
#define SYS_mmap SYS_mmap2
#define SYS_newfstatat SYS_fstatat64
#define SYS_select SYS__newselect
#undef USER_END
#define USER_END 0xffff0000
#endif

/* The timeval that system calls take. */
struct kernel_timeval {
	long tv_sec, tv_usec;
};
