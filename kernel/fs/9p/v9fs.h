/*
 * v9fs: mounts directories of the host, which QEMU serves over 9P. An inode's backing file is the
 * host's file behind it. Names and pages are fetched on demand and cached.
 *
 * A share is a mount whose changes are written through to the host. Any other mount is an overlay:
 * the guest's changes stay in its memory.
 *
 * Unless its comment says otherwise, a function may sleep, holds references to the inodes that it
 * is given while it does, and returns 0 or an errno.
 */
#pragma once

#include "drivers/9p/9p.h"
#include "kernel/fs/inode.h"

/* mount.c */

enum mount_phase {
	MOUNT_EARLY, /* before the initramfs is unpacked */
	MOUNT_LATE,
};

/*
 * Carries out one phase of the mount table, the .attach file that docs/files.md describes. The
 * table must stay in memory. A failure is logged.
 */
int v9fs_mount_all(const char *table, size_t bytes, enum mount_phase phase);

struct text;

/* Prints a line of /proc/mounts for each share. Does not sleep. */
void shares_describe(struct text *text);

/* backing.c. These do not sleep. */

/* Returns the share that the inode belongs to, or NULL. */
const struct v9fs_mount *share_of(const struct inode *inode);

/* For stat. The mount index counts from 1, and is 0 for a file that is only in memory. */
unsigned v9fs_mount_index(const struct inode *inode);
uint64_t v9fs_inode_number(const struct inode *inode);
uint64_t share_link_count(const struct inode *inode);

/* Called by inode_put() when an inode that has a backing file is freed. */
void v9fs_release(struct inode *inode);

/* lookup.c */

/*
 * Returns the number of a new path walk. The walk revalidates each dentry of a share that was
 * cached before it began. Does not sleep.
 */
uint64_t v9fs_begin_walk(void);

/*
 * Returns 0, without sleeping, if dentry_find() is up to date for this name. Otherwise asks the
 * host, and returns -EAGAIN to have the walk restarted, or another errno.
 */
int v9fs_lookup(struct inode *dir, const char *name, uint64_t walk);

/* readdir.c */

struct snapshot;

/* Lists all the visible names in a directory. On success the caller frees the snapshot. */
int v9fs_list(struct inode *dir, struct snapshot **result);

/*
 * Fetches one child of a directory that has none in memory, so that rmdir can tell whether it is
 * empty. Does nothing in a share, where the host decides. Returns as v9fs_lookup() does.
 */
int v9fs_find_a_child(struct inode *inode);

/* contents.c. The caller of these holds a reference to the inode. */

int v9fs_open(struct inode *inode, bool for_writing);
int share_fsync(struct inode *inode);

/*
 * Updates a share's inode with the host's changes. Does nothing if the inode is not in a share, or
 * if the host no longer has the file.
 */
void share_refresh(struct inode *inode);

/* share.c */

/* Returns a reference to the new file in *inode. */
int share_create(struct inode *dir, const char *name, uint32_t permissions, struct inode **inode);
int share_mkdir(struct inode *dir, const char *name, uint32_t permissions);
int share_symlink(struct inode *dir, const char *name, const char *target);
int share_link(struct inode *dir, const char *name, struct inode *inode);
int share_unlink(struct inode *dir, const char *name, bool is_dir);
int share_rename(struct inode *dir, const char *name, struct inode *new_dir, const char *new_name);
int share_chmod(struct inode *inode, uint32_t permissions);
int share_set_times(struct inode *inode, const struct timespec times[2]);
int share_statfs(struct inode *inode, struct p9_statfs *statfs);
