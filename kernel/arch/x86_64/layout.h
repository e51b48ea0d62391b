/* x86-64 memory layout and segment constants for C and assembly. */
#pragma once

#define KERNEL_BASE 0xffffffff80000000 /* as in layout.ld */
#define BOOT_MAPPED_BYTES 0x100000000

/* Segment selectors, in the order that SYSCALL and SYSRET require. */
#define KERNEL_CODE 0x08
#define KERNEL_DATA 0x10
#define USER_DATA 0x1b
#define USER_CODE 0x23
#define TSS_SELECTOR 0x28

#define VECTOR_COUNT 64
#define VECTOR_STUB_BYTES 16
#define VECTOR_SYSCALL 256 /* not a real vector: it marks a system call's trap frame */
