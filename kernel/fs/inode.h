/*
 * The one file system. Everything with a name is a node in memory, and a folder is a node with a
 * list of entries. Nothing here sleeps, so a node needs a reference only across a sleep.
 * Folders of the host lie behind some folders, whose entries then come on demand: see v9fs.h.
 */
#pragma once

#include "kernel/fs/file.h"
#include "kernel/fs/mode.h"
#include "kernel/lib/list.h"
#include "kernel/lib/splay.h"
#include "kernel/proc/wait.h"
#include "kernel/syscall/time.h"

#define NAME_BYTES 256	/* with the NUL */
#define PATH_BYTES 4096 /* with the NUL */

/* In the nanoseconds of a time that is to be set. */
#define UTIME_NOW 0x3fffffff
#define UTIME_OMIT 0x3ffffffe

struct inode {
	uint64_t ino;
	uint32_t mode, uid, gid;
	uint16_t major, minor;
	struct timespec atime, mtime, ctime;
	size_t references;	     /* one for each name, open file and working directory */
	struct list aliases;	     /* the entries that lead here */
	uint32_t nlink;		     /* how many dentries those are */
	struct splay_node *children; /* its positive dentries, sorted by position */
	struct splay_node *names;    /* all its dentries, negative ones too, sorted by name */
	bool published;		     /* the kernel's: programs cannot remove, rename or link it */
	bool sealed;		     /* programs cannot add children */

	struct backing_file *backing; /* the host's file or folder behind it, or NULL */
	bool altered;		      /* it may differ from what the host has */

	const struct file_ops *ops;
	void *context;
	struct shmem *shmem; /* an ordinary file's bytes */
	unsigned running;    /* how often it is open as a program */
	/* Keeps a read or write of the store and its position together. */
	struct mutex transfer_lock;
	const struct attribute *attribute;

	/* For /proc. One brings the children up to date, the other makes a link lead to a node. */
	void (*populate)(struct inode *dir);
	struct inode *(*follow)(struct inode *link);

	size_t target_bytes;
	char target[]; /* of a symbolic link */
};

struct dentry {
	struct inode *dir, *inode;		/* an absence has no node */
	struct splay_node by_name, by_position; /* in the directory's `names` and `children` */
	struct list in_inode;			/* in the inode's `aliases` */
	uint64_t position; /* for readdir and seekdir; a newer dentry has a larger one */

	/* These matter in a folder that has a remote. */
	struct list in_cache; /* empty unless it only repeats what the host said */
	uint64_t checked; /* the last walk that may believe it; 0 if it is older than the remote */
	bool covers;	  /* the host may have this name, so an absence must outlive the entry */

	char name[];
};

#define ALWAYS UINT64_MAX

#define FIRST_DENTRY_POSITION 2 /* after "." and ".." */

extern struct inode *root_inode;
extern const struct file_ops regular_ops, dir_ops, fifo_ops;

static inline bool inode_is(const struct inode *inode, uint32_t type)
{
	return (inode->mode & S_IFMT) == type;
}

/* A folder, or a file that has children. */
static inline bool inode_can_be_entered(const struct inode *inode)
{
	return inode_is(inode, S_IFDIR) || inode->children;
}

/* These give the caller the only reference to a node without a name; NULL if there is no room. */
struct inode *inode_create(uint32_t mode);
struct inode *inode_create_link(const char *target, size_t bytes);
struct inode *inode_create_regular(uint32_t permissions, const void *origin, size_t bytes);

/* Empty files outlive their maker, so programs get no new names then. Pipes and /proc go on. */
bool inode_quota_exceeded(void);

/* Memory that counts towards that share. */
void *inode_memory_alloc(size_t bytes);
void inode_memory_free(void *memory, size_t bytes);

struct inode *inode_get(struct inode *inode);
void inode_put(struct inode *inode);

void inode_mark_modified(struct inode *inode);

size_t inode_link_count(const struct inode *inode);

/* The folder that holds its first name. The root is its own; NULL if the node has no name. */
struct inode *inode_parent(const struct inode *inode);

/* Whether the node is the folder, or lies anywhere below it. */
bool inode_contains(const struct inode *dir, const struct inode *inode);

/* Writes its absolute path and a NUL. Returns the length, -ENOENT or -ENAMETOOLONG. */
ssize_t inode_path(const struct inode *inode, char *to, size_t size);

/* NULL if there is none. */
struct dentry *dentry_find(struct inode *dir, const char *name);
struct dentry *dentry_find_or_negative(struct inode *dir, const char *name);

/* Returns the first child of `dir` whose position is at least `position`, or NULL. */
struct dentry *dentry_from_position(struct inode *dir, uint64_t position);

/* Declares `child` and runs over the children of `dir`, oldest first. The body may remove `child`.
 */
/* NOLINTBEGIN(bugprone-macro-parentheses): a declared name can have none. */
#define dir_for_each_child(child, dir)                                                       \
	for (struct dentry *child = dentry_from_position(dir, 0), *child##_next;             \
	     child && (child##_next = dentry_from_position(dir, child->position + 1), true); \
	     child = child##_next)
/* NOLINTEND(bugprone-macro-parentheses) */

/* The entry has a reference of its own. Returns 0 or -ENOSPC. */
int dentry_add(struct inode *dir, const char *name, struct inode *inode);

/* Like dentry_add, but takes over the caller's reference, and gives -ENOSPC for a NULL node. */
int dentry_add_new(struct inode *dir, const char *name, struct inode *inode);

void dentry_remove(struct dentry *dentry);
void dentry_remove_with_children(struct dentry *dentry);

/* Keeps the host's file of this name from showing. Returns 0 or -ENOSPC. */
int dentry_hide(struct inode *dir, const char *name);

/*
 * Notes what the host says of a name that has no entry: a node, which gains a reference, or NULL.
 * The folder does not count as changed, nor when such an entry is dropped. NULL if there is no
 * room.
 */
struct dentry *dentry_cache(struct inode *dir, const char *name, struct inode *inode);
void dentry_drop(struct dentry *dentry);

static inline bool dentry_is_cached(const struct dentry *dentry)
{
	return !list_empty(&dentry->in_cache);
}

/* Those entries, the least recently used first. */
extern struct list cached_dentries;
extern size_t cached_dentry_count;
