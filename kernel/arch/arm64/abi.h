/* The Linux ABI on arm64. See kernel/arch/abi.h. */
#pragma once

#include "kernel/arch/virt/abi.h"

#define MACHINE_NAME "aarch64"
#define ARCH_NAME "arm64"
#define ELF_MACHINE 183

#define O_DIRECTORY 0x4000
#define O_NOFOLLOW 0x8000

#define CALLER_EXTENDS_INTS false
#define MINSIGSTKSZ 5120
#define SA_RESTORER BIT(26)
#define HAS_COMPAT true

struct sigaction {
	uint64_t sa_handler, sa_flags, sa_restorer, sa_mask;
};
