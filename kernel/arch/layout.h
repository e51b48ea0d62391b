/* The address space, and other numbers that C and assembly share. */
#pragma once

#define USER_START 0x10000
#define USER_END 0x00007ffffffff000
#define DIRECT_MAP 0xffff800000000000 /* all RAM */
#define VMAP_START 0xffffc00000000000 /* devices, stacks and large buffers */
#define VMAP_END 0xffffc08000000000
#define KERNEL_BASE 0xffffffff80000000 /* as in linker.ld */

/* In the order that SYSCALL and SYSRET need. */
#define KERNEL_CODE 0x08
#define KERNEL_DATA 0x10
#define USER_DATA 0x1b
#define USER_CODE 0x23
#define TASK_STATE 0x28

#define VECTOR_COUNT 64
#define VECTOR_STUB_BYTES 16
#define VECTOR_SYSCALL 256 /* no real vector: marks a system call's frame */

#define SYSCALL_COUNT 451
