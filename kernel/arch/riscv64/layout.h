/* riscv64 memory layout constants for C and assembly. */
#pragma once

#define KERNEL_BASE 0xffffffff00000000 /* as in layout.ld */
#define BOOT_MAPPED_BYTES 0x7f80000000 /* 510 GiB; the next gigapage maps the kernel */

#define SATP_SV48 0x9000000000000000
#define SSTATUS_SPP 0x100
