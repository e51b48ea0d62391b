/*
 * The one file system. Everything with a name is a node in memory, and a folder is a node with a
 * list of entries. Nothing here sleeps, so a node needs a reference only across a sleep.
 * Folders of the host lie behind some folders, whose entries then come on demand: see export.h.
 */
#pragma once

#include "kernel/fs/file.h"
#include "kernel/fs/mode.h"
#include "kernel/lib/list.h"
#include "kernel/proc/wait.h"
#include "kernel/syscall/time.h"

#define NAME_BYTES 256	/* with the NUL */
#define PATH_BYTES 4096 /* with the NUL */

/* In the nanoseconds of a time that is to be set. */
#define UTIME_NOW 0x3fffffff
#define UTIME_OMIT 0x3ffffffe

struct node {
	uint64_t number;
	uint32_t mode, owner, group;
	uint16_t major, minor;
	struct timespec accessed, modified, changed;
	size_t references;   /* one for each name, open file and working directory */
	struct list names;   /* the entries that lead here */
	struct list entries; /* its children, oldest first */
	bool published;	     /* the kernel's: programs cannot remove, rename or link it */
	bool sealed;	     /* programs cannot add children */

	struct remote *remote; /* the host's file or folder behind it, or NULL */
	struct list absences;  /* entries for names that are known not to be here */
	bool altered;	       /* it may differ from what the host has */

	const struct file_ops *ops;
	void *context;
	struct store *store; /* an ordinary file's bytes */
	unsigned running;    /* how often it is open as a program */
	/* Keeps a read or write of the store and its position together. */
	struct mutex transfer_lock;
	const struct attribute *attribute;

	/* For /proc. One brings the children up to date, the other makes a link lead to a node. */
	void (*populate)(struct node *folder);
	struct node *(*follow)(struct node *link);

	size_t target_bytes;
	char target[]; /* of a symbolic link */
};

struct entry {
	struct node *folder, *node; /* an absence has no node */
	struct list in_folder, in_node;
	struct entry *next_in_bucket;
	uint64_t position; /* for readdir: grows along the folder's list */

	/* These matter in a folder that has a remote. */
	struct list in_cache; /* empty unless it only repeats what the host said */
	uint64_t checked; /* the last walk that may believe it; 0 if it is older than the remote */
	bool covers;	  /* the host may have this name, so an absence must outlive the entry */

	char name[];
};

#define ALWAYS UINT64_MAX

#define FIRST_ENTRY_POSITION 2 /* after "." and ".." */

extern struct node *root_node;
extern const struct file_ops regular_ops, folder_ops, fifo_ops;

static inline bool node_is(const struct node *node, uint32_t type)
{
	return (node->mode & MODE_TYPE) == type;
}

/* A folder, or a file that has children. */
static inline bool node_can_be_entered(const struct node *node)
{
	return node_is(node, MODE_FOLDER) || !list_empty(&node->entries);
}

/* These give the caller the only reference to a node without a name; NULL if there is no room. */
struct node *node_create(uint32_t mode);
struct node *node_create_link(const char *target, size_t bytes);
struct node *node_create_regular(uint32_t permissions, const void *origin, size_t bytes);

/* Empty files outlive their maker, so programs get no new names then. Pipes and /proc go on. */
bool nodes_fill_their_share(void);

/* Memory that counts towards that share. */
void *node_memory_alloc(size_t bytes);
void node_memory_free(void *memory, size_t bytes);

struct node *node_get(struct node *node);
void node_put(struct node *node);

void node_mark_modified(struct node *node);

size_t node_link_count(const struct node *node);

/* The folder that holds its first name. The root is its own; NULL if the node has no name. */
struct node *node_parent(const struct node *node);

/* Whether the node is the folder, or lies anywhere below it. */
bool node_contains(const struct node *folder, const struct node *node);

/* Writes its absolute path and a NUL. Returns the length, -ENOENT or -ENAMETOOLONG. */
ssize_t node_path(const struct node *node, char *to, size_t size);

/* NULL if there is none. */
struct entry *entry_find(struct node *folder, const char *name);
struct entry *entry_find_or_absence(struct node *folder, const char *name);

/* The entry has a reference of its own. Returns 0 or -ENOSPC. */
int entry_add(struct node *folder, const char *name, struct node *node);

/* Like entry_add, but takes over the caller's reference, and gives -ENOSPC for a NULL node. */
int entry_add_new(struct node *folder, const char *name, struct node *node);

void entry_remove(struct entry *entry);
void entry_remove_with_children(struct entry *entry);

/* Keeps the host's file of this name from showing. Returns 0 or -ENOSPC. */
int entry_hide(struct node *folder, const char *name);

/*
 * Notes what the host says of a name that has no entry: a node, which gains a reference, or NULL.
 * The folder does not count as changed, nor when such an entry is dropped. NULL if there is no
 * room.
 */
struct entry *entry_cache(struct node *folder, const char *name, struct node *node);
void entry_drop(struct entry *entry);

static inline bool entry_is_cached(const struct entry *entry)
{
	return !list_empty(&entry->in_cache);
}

/* Those entries, the least recently used first. */
extern struct list cached_entries;
extern size_t cached_entry_count;
