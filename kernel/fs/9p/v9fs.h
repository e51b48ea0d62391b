/*
 * Exports: folders of the host in the tree. A node's remote is the host's file behind it. Names
 * and pages are read on demand and cached. Changes stay in memory, unless the export is a share.
 *
 * Unless they say otherwise these sleep, hold the nodes that they are given meanwhile, and return
 * 0 or an errno.
 */
#pragma once

#include "drivers/9p/9p.h"
#include "kernel/fs/inode.h"

/* mount.c */

enum mount_phase {
	MOUNT_EARLY, /* before the initramfs is unpacked */
	MOUNT_LATE,
};

/* Acts on the table that docs/files.md describes, which must stay. A failure is logged. */
int v9fs_mount_all(const char *table, size_t bytes, enum mount_phase time);

struct text;

/* A line of /proc/mounts for each share. Does not sleep. */
void shares_describe(struct text *text);

/* backing.c. These do not sleep. */

/* The share that a node belongs to, or NULL. */
const struct v9fs_mount *share_of(const struct inode *inode);

/* For stat: 0 for memory or the export's index from 1, and the file's number there. */
unsigned v9fs_mount_index(const struct inode *inode);
uint64_t v9fs_inode_number(const struct inode *inode);
uint64_t share_link_count(const struct inode *inode);

/* For inode_put(). */
void v9fs_release(struct inode *inode);

/* lookup.c */

/* A new walk's number. What a share said before the walk began is asked again. Does not sleep. */
uint64_t v9fs_begin_walk(void);

/* 0 at once if dentry_find() may be believed. Otherwise asks, and gives -EAGAIN or another errno.
 */
int v9fs_lookup(struct inode *dir, const char *name, uint64_t walk);

/* readdir.c */

struct snapshot;

/* Lists all the visible names in a directory. On success the caller frees the snapshot. */
int v9fs_list(struct inode *dir, struct snapshot **result);

/* Gives a folder an entry unless it is empty, or in a share. Returns as v9fs_lookup() does. */
int v9fs_find_a_child(struct inode *inode);

/* contents.c. Here the caller holds the node. */

int v9fs_open(struct inode *inode, bool for_writing);
int share_fsync(struct inode *inode);

/*
 * Takes up what the host has changed in a node of a share, if it is one and the host still has it.
 */
void share_refresh(struct inode *inode);

/* share.c */

/* Gives a reference to the new file. */
int share_create(struct inode *dir, const char *name, uint32_t permissions, struct inode **inode);
int share_mkdir(struct inode *dir, const char *name, uint32_t permissions);
int share_symlink(struct inode *dir, const char *name, const char *target);
int share_link(struct inode *dir, const char *name, struct inode *inode);
int share_unlink(struct inode *dir, const char *name, bool is_dir);
int share_rename(struct inode *dir, const char *name, struct inode *new_dir, const char *new_name);
int share_chmod(struct inode *inode, uint32_t permissions);
int share_set_times(struct inode *inode, const struct timespec times[2]);
int share_statfs(struct inode *inode, struct p9_statfs *space);
