/* arm64 memory layout constants for C and assembly. */
#pragma once

#define KERNEL_BASE 0xffffffff00000000 /* as in layout.ld */
#define BOOT_MAPPED_BYTES 0x4000000000 /* 256 GiB; above that, `virt` has more devices */
#define HALF_ROOT_BYTES 2048

/*
 * The value of MAIR_EL1, and the AttrIndx bits that select each of its memory types in a PTE.
 * TYPE_UNCACHED is normal memory and not device memory: writes to it are combined, and accesses may
 * be unaligned.
 */
#define MAIR_VALUE 0x0444ff
#define TYPE_NORMAL 0
#define TYPE_UNCACHED 4
#define TYPE_DEVICE 8
