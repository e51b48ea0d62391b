/* Numbers that C and assembly share. */
#pragma once

#define KERNEL_BASE 0xffffffff00000000 /* as in layout.ld */
#define BOOT_MAPPED_BYTES 0x7f80000000 /* 510 GiB: the next entry of that table is the kernel's */

#define SATP_SV48 0x9000000000000000
#define STATUS_FROM_KERNEL 0x100
