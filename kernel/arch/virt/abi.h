/* Linux's generic ABI, which arm64 and riscv64 share. See kernel/arch/abi.h. */
#pragma once

#define EPOLL_EVENT_PACKING
#define CLONE_TAKES_TLS_FIRST true
#define RED_ZONE_BYTES 0

#define STAT_FIELDS                                 \
	uint64_t st_dev, st_ino;                    \
	uint32_t st_mode, st_nlink, st_uid, st_gid; \
	uint64_t st_rdev, padding, st_size;         \
	uint32_t st_blksize, more_padding;          \
	uint64_t st_blocks;                         \
	struct timespec st_atim, st_mtim, st_ctim;  \
	uint64_t reserved
