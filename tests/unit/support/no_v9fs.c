/* Stands in for the mounts of kernel/fs/9p: in the host tests, no inode has a backing file. */

/* The kernel has its own of these. */
#include <sys/types.h>
#define timespec kernel_timespec
#define timeval kernel_timeval

#include "kernel/fs/9p/v9fs.h"

int v9fs_mount_all(const char *table, size_t bytes, enum mount_phase phase)
{
	return 0;
}

const struct v9fs_mount *share_of(const struct inode *inode)
{
	return NULL;
}

uint64_t v9fs_begin_walk(void)
{
	return 1;
}

uint64_t v9fs_inode_number(const struct inode *inode)
{
	return inode->ino;
}

int v9fs_list(struct inode *dir, struct snapshot **result)
{
	__builtin_trap();
}

void v9fs_release(struct inode *inode)
{
	__builtin_trap();
}

int v9fs_lookup(struct inode *dir, const char *name, uint64_t walk)
{
	__builtin_trap();
}

int v9fs_find_a_child(struct inode *inode)
{
	__builtin_trap();
}

int share_create(struct inode *dir, const char *name, uint32_t permissions, struct inode **inode)
{
	__builtin_trap();
}
