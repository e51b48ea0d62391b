/*
 * Assembly macros that build the system call tables, which are arrays of struct syscall_info. The
 * symbols are weak, so an entry's function is NULL if no SYSCALL() defines it.
 *
 * For a 32-bit caller, an entry has a letter for each register that says what the register holds:
 *
 *   u  a pointer, an int or an unsigned long
 *   s  a signed long
 *   p  a file offset in pages
 *   h  the high half of the previous argument
 *   -  nothing; it is skipped
 *
 * Arguments beyond the last letter are zero.
 */
#include "kernel/arch/layout.h"

/* clang-format off */
#define ENTRY_BYTES 32

.macro begin_syscalls table
	.section .rodata.syscalls, "a"
	.balign 8
	.globl \table
\table:
	.set table_start, .
.endm

.macro syscall_entries first, is_wide, registers, names:vararg
	.org table_start + \first * ENTRY_BYTES
	.irp name, \names
	.weak sys_\name, ints_of_\name
2:	.quad sys_\name, 1f, ints_of_\name
	.byte \is_wide
	.asciz "\registers"
	.org 2b + ENTRY_BYTES
	.pushsection .rodata.names, "a"
1:	.asciz "\name"
	.popsection
	.endr
.endm

/* These define consecutive entries. See in_narrow_syscall() for the meaning of "wide". */
.macro syscalls first, names:vararg
	syscall_entries \first, 0, uuuuuu, \names
.endm

.macro wide_syscalls first, names:vararg
	syscall_entries \first, 1, uuuuuu, \names
.endm

.macro syscalls_taking registers, first, names:vararg
	syscall_entries \first, 0, \registers, \names
.endm

.macro wide_syscalls_taking registers, first, names:vararg
	syscall_entries \first, 1, \registers, \names
.endm

/* The system calls from 424 on have the same numbers on every architecture. */
.macro end_syscalls
	wide_syscalls 424, pidfd_send_signal, io_uring_setup, io_uring_enter, io_uring_register
	wide_syscalls 428, open_tree, move_mount, fsopen, fsconfig, fsmount, fspick, pidfd_open, clone3
	wide_syscalls 436, close_range, openat2, pidfd_getfd, faccessat2, process_madvise, epoll_pwait2
	wide_syscalls 442, mount_setattr, quotactl_fd, landlock_create_ruleset, landlock_add_rule
	wide_syscalls 446, landlock_restrict_self, memfd_secret, process_mrelease, futex_waitv
	wide_syscalls 450, set_mempolicy_home_node
	.org table_start + SYSCALL_COUNT * ENTRY_BYTES
.endm
