/*
 * The virtual memory layout, for C and assembly. Each architecture also defines KERNEL_BASE, the
 * offset from the kernel image's physical addresses to its virtual ones, and BOOT_MAPPED_BYTES, the
 * size of the direct map that its entry code sets up.
 */
#pragma once

#include "kernel/arch/select.h"
#include ARCH_HEADER(layout.h)

#define USER_START 0x10000
#define USER_END 0x00007ffffffff000
#define DIRECT_MAP 0xffff800000000000 /* all RAM */
#define VMAP_START 0xffffc00000000000 /* devices, stacks and large buffers */
#define VMAP_END 0xffffc08000000000

#define SYSCALL_COUNT 451
/* The system calls that only 32-bit ARM has, such as set_tls. */
#define COMPAT_PRIVATE_BASE 0xf0000
#define COMPAT_PRIVATE_COUNT 6
