/* The Linux ABI on x86-64. See kernel/arch/abi.h. */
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
#define SA_RESTORER BIT(26)
#define HAS_COMPAT false

struct sigaction {
	uint64_t sa_handler, sa_flags, sa_restorer, sa_mask;
};

#define STAT_FIELDS                                       \
	uint64_t st_dev, st_ino, st_nlink;                \
	uint32_t st_mode, st_uid, st_gid, padding;        \
	uint64_t st_rdev, st_size, st_blksize, st_blocks; \
	struct timespec st_atim, st_mtim, st_ctim;        \
	uint64_t reserved[3]
