/*
 * The virtual file system (VFS): inodes and dentries.
 *
 * There is one file tree, and it lives in memory, like Linux's tmpfs. An inode is a file, a
 * directory or a symbolic link. A dentry gives an inode a name in a directory. A negative dentry
 * has no inode, and records that a name does not exist.
 *
 * A directory may be backed by a directory of the host. Its dentries are then created on demand, as
 * names are looked up: see 9p/v9fs.h.
 *
 * No function here sleeps and the kernel is not preempted, so a caller needs a reference to an
 * inode only if it uses the inode across a sleep.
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

/* Special values of tv_nsec for utimensat. */
#define UTIME_NOW 0x3fffffff
#define UTIME_OMIT 0x3ffffffe

struct inode {
	uint64_t ino;
	uint32_t mode, uid, gid;
	uint16_t major, minor;
	struct timespec atime, mtime, ctime;
	size_t references;	     /* one for each dentry, open file and working directory */
	struct list aliases;	     /* the dentries that point to this inode */
	uint32_t nlink;		     /* the length of that list */
	struct splay_node *children; /* its positive dentries, sorted by position */
	struct splay_node *names;    /* all its dentries, negative ones too, sorted by name */
	bool published; /* made by the kernel; programs cannot remove, rename or link it */
	bool sealed;	/* programs cannot add children */

	struct backing_file *backing; /* the host's file behind this inode, or NULL */
	bool altered; /* the guest has changed it, so it may differ from the host's */

	const struct file_ops *ops;
	void *context;
	struct shmem *shmem; /* the contents of a regular file */
	unsigned running;    /* how many times it is open as a running program */
	/* Held during a read or write, so that the data and the file position change together. */
	struct mutex transfer_lock;
	const struct attribute *attribute;
	unsigned version; /* counts the writes to a fake attribute */

	/*
	 * For /proc: `populate` brings a directory's children up to date before they are used, and
	 * `follow` resolves a magic link such as /proc/PID/exe.
	 */
	void (*populate)(struct inode *dir);
	struct inode *(*follow)(struct inode *link);

	size_t target_bytes;
	char target[]; /* of a symbolic link */
};

struct dentry {
	struct inode *dir, *inode;		/* `inode` is NULL in a negative dentry */
	struct splay_node by_name, by_position; /* in the directory's `names` and `children` */
	struct list in_inode;			/* in the inode's `aliases` */
	uint64_t position; /* for readdir and seekdir; a newer dentry has a larger one */

	/* These are used only in a directory that has a backing file. */
	struct list in_cache; /* on `cached_dentries` if it can be fetched from the host again */
	/*
	 * The last path walk that may trust this dentry without asking the host, or ALWAYS. It is 0
	 * if the dentry is older than its directory's backing file.
	 */
	uint64_t checked;
	/* The host may have a file of this name, so removal must leave a negative dentry. */
	bool shadows_host;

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

/* Whether a path can go through the inode: it is a directory, or a file with children. */
static inline bool inode_can_be_entered(const struct inode *inode)
{
	return inode_is(inode, S_IFDIR) || inode->children;
}

/*
 * These create an inode that has no name yet, and give the caller its only reference. They return
 * NULL if memory is short.
 */
struct inode *inode_create(uint32_t mode);
struct inode *inode_create_link(const char *target, size_t bytes);
struct inode *inode_create_regular(uint32_t permissions, const void *origin, size_t bytes);

/*
 * Whether inodes and dentries have used up their part of memory. Programs then get no new names,
 * because even empty files stay after their creator has gone. Pipes and /proc are not limited.
 */
bool inode_quota_exceeded(void);

/* These allocate and free memory that counts towards that quota. */
void *inode_memory_alloc(size_t bytes);
void inode_memory_free(void *memory, size_t bytes);

struct inode *inode_get(struct inode *inode);
void inode_put(struct inode *inode);

void inode_mark_modified(struct inode *inode);

/* As with Linux's relatime, only the first read after a change sets the access time. */
void inode_mark_accessed(struct inode *inode);

size_t inode_link_count(const struct inode *inode);

/*
 * Returns the directory of the inode's first name, or NULL if it has none. The root is its own
 * parent.
 */
struct inode *inode_parent(const struct inode *inode);

/* Whether `inode` is `dir` itself or lies anywhere below it. */
bool inode_contains(const struct inode *dir, const struct inode *inode);

/* Writes the inode's absolute path and a NUL. Returns the length, -ENOENT or -ENAMETOOLONG. */
ssize_t inode_path(const struct inode *inode, char *to, size_t size);

/*
 * These look a name up in memory, and return NULL if it has no dentry. The first also returns NULL
 * for a negative dentry.
 */
struct dentry *dentry_find(struct inode *dir, const char *name);
struct dentry *dentry_find_or_negative(struct inode *dir, const char *name);

/* Returns the first child of `dir` whose position is at least `position`, or NULL. */
struct dentry *dentry_from_position(struct inode *dir, uint64_t position);

/* Declares `child` and loops over the children of `dir`, oldest first. The body may remove it. */
/* NOLINTBEGIN(bugprone-macro-parentheses): a declared name can have none. */
#define dir_for_each_child(child, dir)                                                       \
	for (struct dentry *child = dentry_from_position(dir, 0), *child##_next;             \
	     child && (child##_next = dentry_from_position(dir, child->position + 1), true); \
	     child = child##_next)
/* NOLINTEND(bugprone-macro-parentheses) */

/* Gives `inode` a name in `dir`. The dentry takes its own reference. Returns 0 or -ENOSPC. */
int dentry_add(struct inode *dir, const char *name, struct inode *inode);

/*
 * Like dentry_add(), but takes over the caller's reference, and gives an inode that is not
 * published to the current user. A NULL inode gives -ENOSPC.
 */
int dentry_add_new(struct inode *dir, const char *name, struct inode *inode);

void dentry_remove(struct dentry *dentry);
void dentry_remove_with_children(struct dentry *dentry);

/* Adds a permanent negative dentry, which hides the host's file. Returns 0 or -ENOSPC. */
int dentry_hide(struct inode *dir, const char *name);

/*
 * Caches the host's answer for a name that has no dentry: an inode, which gains a reference, or
 * NULL if the name does not exist. Returns NULL if memory is short. Neither this nor dentry_drop(),
 * which frees a dentry, marks the directory as modified.
 */
struct dentry *dentry_cache(struct inode *dir, const char *name, struct inode *inode);
void dentry_drop(struct dentry *dentry);

static inline bool dentry_is_cached(const struct dentry *dentry)
{
	return !list_empty(&dentry->in_cache);
}

/* The dentries that dentry_cache() made, the least recently used first. */
extern struct list cached_dentries;
extern size_t cached_dentry_count;
