/*
 * The internals of v9fs: mounts and backing files. Locks are taken in this order: the mount's, the
 * page cache's, the 9P server's.
 */
#pragma once

#include "kernel/fs/9p/v9fs.h"
#include "kernel/mm/page_cache.h"

struct v9fs_mount {
	const char *tag;
	unsigned index;
	bool shared;
	const char *mount_point; /* set only for a share */
	bool hides_private;	 /* hide the files that not every user may read */
	struct mutex lock; /* held from asking the host about a name until the dentry is updated */
	struct p9_fid *root_fid;
	struct list link;
};

/*
 * The host's file behind an inode. A regular file's is freed with its shmem object, which a mapping
 * may keep alive after the inode. Any other is freed with its inode.
 */
struct backing_file {
	struct v9fs_mount *mount;
	struct inode *inode; /* NULL once the inode has been freed */
	struct p9_fid *fid;  /* names the file's path; NULL for a mount point until its first use */
	const char *path;    /* for a mount point: its path within what QEMU serves */

	/* The attributes that the host last reported. */
	struct p9_qid qid;
	struct p9_time ctime;
	uint64_t nlink;

	bool stale;	  /* the host has removed or replaced the file */
	bool removed;	  /* a program has unlinked it from a share */
	bool linked;	  /* the inode is in a share and was found under a second name */
	bool known_empty; /* a directory in which none of the host's names is visible */

	struct page_cache cache;
	struct p9_fid *open_fid; /* the file opened on the host, or NULL; under the cache's lock */
	bool open_for_writing;
	struct list open_link;
};

/* backing.c */

/* Returns NULL if memory is short. */
struct backing_file *backing_create(struct v9fs_mount *mount);
void backing_free(struct backing_file *backing);

/* Gets a mount point's fid, starting the device if needed. The caller holds the mount's lock. */
int backing_connect(struct backing_file *backing);

/* Looks a name up on the host. *inode is a new inode, or NULL if the name is missing or hidden. */
int backing_fetch(struct backing_file *dir, const char *name, struct inode **inode);

/* Copies the attributes that the host reported into the backing file and its inode. */
void backing_apply_stat(struct backing_file *backing, const struct p9_stat *stat);

/* Gets the attributes at the file's path. Returns -ESTALE if another file or none is there now. */
int backing_check(struct backing_file *backing, struct p9_stat *stat);

/* lookup.c */

/*
 * Brings the dentry for a name up to date. The caller holds the mount's lock and a reference to
 * `dir`.
 */
int v9fs_revalidate(struct inode *dir, const char *name);

/*
 * Evicts unused dentries, the least recently used first, until only `keep` are cached or
 * `max_examined` have been examined.
 */
void v9fs_trim(size_t keep, size_t max_examined);

/* contents.c */

extern const struct page_cache_ops backing_cache_ops;

/* Like share_refresh(), for a backing file that has a fid. Returns backing_check()'s result. */
int backing_refresh(struct backing_file *backing);

/* Call before opening a file on the host. If many are open, it closes one that nothing uses. */
void backing_limit_open_files(void);

/* Takes over an open fid and closes the previous one. NULL only closes. */
void backing_set_open_fid(struct backing_file *backing, struct p9_fid *open_fid, bool writes);

/* Returns an inode for the same host file that is open on the host, or NULL. */
struct inode *backing_find_alias(const struct backing_file *backing);

/* Whether only dentries refer to the inode, so that it is neither open nor mapped. */
bool inode_is_idle(const struct inode *inode);
