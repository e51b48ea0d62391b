/*
 * Assembly macros that build the system call table. Each entry has a function, a name and a mask of
 * the int arguments. The symbols are weak, so the function is NULL if no SYSCALL() defines it.
 */
#include "kernel/arch/layout.h"

/* clang-format off */
#define ENTRY_BYTES 24

.macro begin_syscalls
	.section .rodata.syscalls, "a"
	.balign 8
	.globl syscall_table
syscall_table:
.endm

.macro syscalls first, names:vararg
	.org syscall_table + \first * ENTRY_BYTES
	.irp name, \names
	.weak sys_\name, ints_of_\name
	.quad sys_\name, 1f, ints_of_\name
	.pushsection .rodata.names, "a"
1:	.asciz "\name"
	.popsection
	.endr
.endm

/* The system calls from 424 on have the same numbers on every architecture. */
.macro end_syscalls
	syscalls 424, pidfd_send_signal, io_uring_setup, io_uring_enter, io_uring_register, open_tree
	syscalls 429, move_mount, fsopen, fsconfig, fsmount, fspick, pidfd_open, clone3, close_range
	syscalls 437, openat2, pidfd_getfd, faccessat2, process_madvise, epoll_pwait2, mount_setattr
	syscalls 443, quotactl_fd, landlock_create_ruleset, landlock_add_rule, landlock_restrict_self
	syscalls 447, memfd_secret, process_mrelease, futex_waitv, set_mempolicy_home_node
	.org syscall_table + SYSCALL_COUNT * ENTRY_BYTES
.endm
