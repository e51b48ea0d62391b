/* Numbers that C and assembly share. */
#pragma once

#define KERNEL_BASE 0xffffffff80000000 /* as in layout.ld */
#define BOOT_MAPPED_BYTES 0x100000000

/* In the order that SYSCALL and SYSRET need. */
#define KERNEL_CODE 0x08
#define KERNEL_DATA 0x10
#define USER_DATA 0x1b
#define USER_CODE 0x23
#define TASK_STATE 0x28

#define VECTOR_COUNT 64
#define VECTOR_STUB_BYTES 16
#define VECTOR_SYSCALL 256 /* no real vector: marks a system call's frame */
