/* What Linux's interface has in common on its newer processors: see kernel/arch/abi.h. */
#pragma once

#define EPOLL_EVENT_PACKING
#define CLONE_TAKES_TLS_FIRST true
#define RED_ZONE_BYTES 0

#define STAT_FIELDS                                  \
	uint64_t file_system, number;                \
	uint32_t mode, links, owner, group;          \
	uint64_t device, padding, size;              \
	uint32_t block_bytes, more_padding;          \
	uint64_t blocks;                             \
	struct timespec accessed, modified, changed; \
	uint64_t reserved
