/* The structures that stat, statx and statfs return, with their forms for 32-bit programs. */
#pragma once

#include "kernel/arch/abi.h"
#include "kernel/syscall/time.h"

struct stat {
	STAT_FIELDS;
};

/* A statx_timestamp ends in 32 bits of nanoseconds and 32 of zeros, so a timespec can stand in. */
struct statx {
	uint32_t stx_mask, stx_blksize;
	uint64_t stx_attributes;
	uint32_t stx_nlink, stx_uid, stx_gid, stx_mode;
	uint64_t stx_ino, stx_size, stx_blocks, stx_attributes_mask;
	struct timespec stx_atime, stx_btime, stx_ctime, stx_mtime;
	uint32_t stx_rdev_major, stx_rdev_minor, stx_dev_major, stx_dev_minor;
	uint64_t reserved[14];
};

struct statfs {
	uint64_t f_type, f_bsize, f_blocks, f_bfree, f_bavail, f_files, f_ffree, f_fsid;
	uint64_t f_namelen, f_frsize, f_flags, f_spare[4];
};

struct compat_stat {
	uint32_t st_dev, st_ino;
	uint16_t st_mode, st_nlink, st_uid, st_gid;
	uint32_t st_rdev;
	int32_t st_size;
	uint32_t st_blksize, st_blocks;
	uint32_t st_atime, st_atime_nsec, st_mtime, st_mtime_nsec, st_ctime, st_ctime_nsec;
	uint32_t padding[2];
};

struct compat_stat64 {
	uint64_t st_dev;
	uint32_t padding, __st_ino, st_mode, st_nlink, st_uid, st_gid;
	uint64_t st_rdev, more_padding, st_size;
	uint32_t st_blksize;
	uint64_t st_blocks;
	uint32_t st_atime, st_atime_nsec, st_mtime, st_mtime_nsec, st_ctime, st_ctime_nsec;
	uint64_t st_ino;
};

#define FIELDS_OF_STAT                                                                        \
	FIELD(st_dev), FIELD(st_ino), FIELD(st_mode), CHECKED_FIELD(st_nlink), FIELD(st_uid), \
		FIELD(st_gid), FIELD(st_rdev), CHECKED_FIELD(st_size), FIELD(st_blksize),     \
		FIELD(st_blocks), FIELD_AS(st_atim.tv_sec, st_atime),                         \
		FIELD_AS(st_atim.tv_nsec, st_atime_nsec), FIELD_AS(st_mtim.tv_sec, st_mtime), \
		FIELD_AS(st_mtim.tv_nsec, st_mtime_nsec), FIELD_AS(st_ctim.tv_sec, st_ctime), \
		FIELD_AS(st_ctim.tv_nsec, st_ctime_nsec)

COMPAT_LAYOUT(stat32_layout, stat, compat_stat, FIELDS_OF_STAT)
COMPAT_LAYOUT(stat64_layout, stat, compat_stat64, FIELDS_OF_STAT, FIELD_AS(st_ino, __st_ino))

static inline const struct compat_layout *stat_layout(void)
{
	return in_narrow_syscall() ? stat32_layout() : stat64_layout();
}

struct compat_statfs {
	uint32_t f_type, f_bsize, f_blocks, f_bfree, f_bavail, f_files, f_ffree, f_fsid[2];
	uint32_t f_namelen, f_frsize, f_flags, padding[4];
};

struct compat_statfs64 {
	uint32_t f_type, f_bsize;
	uint64_t f_blocks, f_bfree, f_bavail, f_files, f_ffree;
	uint32_t f_fsid[2], f_namelen, f_frsize, f_flags, padding[4];
} __packed;

#define FIELDS_OF_STATFS                                                                \
	FIELD(f_type), FIELD(f_bsize), CHECKED_FIELD(f_blocks), CHECKED_FIELD(f_bfree), \
		CHECKED_FIELD(f_bavail), FIELD(f_files), FIELD(f_ffree), FIELD(f_fsid), \
		FIELD(f_namelen), FIELD(f_frsize), FIELD(f_flags)

COMPAT_LAYOUT(statfs32_layout, statfs, compat_statfs, FIELDS_OF_STATFS)
COMPAT_LAYOUT(statfs64_layout, statfs, compat_statfs64, FIELDS_OF_STATFS)

static inline const struct compat_layout *statfs_layout(void)
{
	return in_narrow_syscall() ? statfs32_layout() : statfs64_layout();
}
