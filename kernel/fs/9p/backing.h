/* What the files of this folder share. The locks are taken in the order export, cache, server. */
#pragma once

#include "kernel/fs/9p/v9fs.h"
#include "kernel/mm/page_cache.h"

struct v9fs_mount {
	const char *tag;
	unsigned index;
	bool shared;
	const char *place; /* of a share, in the tree */
	bool hides;	   /* what not every user may read */
	struct mutex lock; /* from asking the host about a name until the answer is in the tree */
	struct p9_fid *top;
	struct list link;
};

/* An ordinary file's belongs to its store, and any other to its node. */
struct backing_file {
	struct v9fs_mount *mount;
	struct inode *inode; /* NULL once that is gone */
	struct p9_fid *fid;  /* for its path; NULL in an attached folder until that is first used */
	const char *path;    /* of an attached folder, in its export */

	/* As the host last described it. */
	struct p9_qid qid;
	struct p9_time ctime;
	uint64_t nlink;

	bool stale;   /* the host's file is no longer this one */
	bool removed; /* from a share, by a program */
	bool linked;  /* a node of a share that was found by a second name */
	bool emptied; /* a folder none of whose names on the host show any more */

	struct page_cache cache;
	struct p9_fid *handle; /* the open file, or NULL; changes under the cache's lock */
	bool handle_writes;
	struct list handle_link;
};

/* backing.c */

/* NULL if memory is short. */
struct backing_file *backing_create(struct v9fs_mount *mount);
void backing_free(struct backing_file *backing);

/* Gives an attached folder its fid. The caller has the export's lock. */
int backing_connect(struct backing_file *backing);

/* Asks the host for a name. Gives a new node, or NULL if nothing of that name is to show. */
int backing_fetch(struct backing_file *dir, const char *name, struct inode **inode);

/* Copies what the host says of a file into its node. */
void backing_apply_stat(struct backing_file *backing, const struct p9_stat *status);

/* Asks about the file at the remote's path. -ESTALE if that is another one now, or none. */
int backing_check(struct backing_file *backing, struct p9_stat *status);

/* lookup.c */

/*
 * Brings the entry for a name up to date. The caller has the export's lock, and holds the folder.
 */
int v9fs_ask(struct inode *dir, const char *name);

/*
 * Evicts unused dentries, the least recently used first, until only `keep` are cached or
 * `max_examined` have been examined.
 */
void v9fs_trim(size_t keep, size_t max_examined);

/* contents.c */

extern const struct page_cache_ops backing_cache_ops;

/* Like share_refresh(), for a remote with a fid, and gives backing_check()'s result. */
int backing_refresh(struct backing_file *backing);

/* Before a file is opened: closes one that nothing uses, if many are open. */
void backing_make_room_for_handle(void);

/* Takes over an open fid, or for NULL closes the file. */
void backing_set_handle(struct backing_file *backing, struct p9_fid *handle, bool writes);

/* The node of the same file, if the host has that open for us. */
struct inode *backing_find_twin(const struct backing_file *backing);

/* Whether its names are all that hold the node. */
bool inode_is_idle(const struct inode *inode);
