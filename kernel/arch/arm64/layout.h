/* Numbers that C and assembly share. */
#pragma once

#define KERNEL_BASE 0xffffffff00000000 /* as in layout.ld */
#define BOOT_MAPPED_BYTES 0x4000000000 /* 256 GiB: beyond that, `virt` has devices again */
#define HALF_ROOT_BYTES 2048

/*
 * MAIR_EL1, and how a page-table entry names each of its bytes. Uncached memory is not a device's
 * registers: stores to it are combined, and it may be reached at any alignment.
 */
#define MEMORY_TYPES 0x0444ff
#define TYPE_NORMAL 0
#define TYPE_UNCACHED 4
#define TYPE_DEVICE 8
