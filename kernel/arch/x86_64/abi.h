/* Linux's interface on x86-64: see kernel/arch/abi.h. */
#pragma once

#define MACHINE_NAME "x86_64"
#define ARCH_NAME "x86-64"
#define ELF_MACHINE 62

#define O_DIRECTORY 0x10000
#define O_NOFOLLOW 0x20000

#define EPOLL_EVENT_PACKING __packed
#define CLONE_TAKES_TLS_FIRST false
#define CALLER_EXTENDS_INTS false
#define RED_ZONE_BYTES 128
#define MINSIGSTKSZ 2048

struct sigaction {
	uint64_t handler, flags, restorer, mask;
};

#define STAT_FIELDS                                  \
	uint64_t file_system, number, links;         \
	uint32_t mode, owner, group, padding;        \
	uint64_t device, size, block_bytes, blocks;  \
	struct timespec accessed, modified, changed; \
	uint64_t reserved[3]
