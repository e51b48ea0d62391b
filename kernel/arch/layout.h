/*
 * The address space, for C and assembly. The processor adds KERNEL_BASE, which is what the kernel's
 * image has added to its physical addresses, and BOOT_MAPPED_BYTES, which is how much of the direct
 * map its entry code provides.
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
