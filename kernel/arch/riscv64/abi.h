/* The Linux ABI on riscv64. See kernel/arch/abi.h. */
#pragma once

#include "kernel/arch/virt/abi.h"

#define MACHINE_NAME "riscv64"
#define ARCH_NAME "riscv64"
#define ELF_MACHINE 243

#define O_DIRECTORY 0x10000
#define O_NOFOLLOW 0x20000

#define CALLER_EXTENDS_INTS true
#define MINSIGSTKSZ 2048
#define HAS_COMPAT false

struct sigaction {
	uint64_t sa_handler, sa_flags, sa_mask;
};
