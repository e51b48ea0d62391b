/*
 * The one file system. Everything with a name is a node in memory, and a folder is a node with a
 * list of entries. Nothing here sleeps, so a node needs a reference only across a sleep.
 */
#pragma once

#include "kernel/fs/file.h"
#include "kernel/fs/mode.h"
#include "kernel/lib/list.h"
#include "kernel/proc/wait.h"
#include "kernel/syscall/time.h"

#define NAME_BYTES 256	/* with the NUL */
#define PATH_BYTES 4096 /* with the NUL */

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

	const struct file_ops *ops;
	void *context;
	struct store *store; /* an ordinary file's bytes */
	unsigned running;    /* how often it is open as a program */
	struct mutex
		transfer_lock; /* keeps a read or write of the store and its position together */
	const struct attribute *attribute;

	/* For /proc. One brings the children up to date, the other makes a link lead to a node. */
	void (*populate)(struct node *folder);
	struct node *(*follow)(struct node *link);

	size_t target_bytes;
	char target[]; /* of a symbolic link */
};

struct entry {
	struct node *folder, *node;
	struct list in_folder, in_node;
	struct entry *next_in_bucket;
	uint64_t position; /* for readdir: grows along the folder's list */
	char name[];
};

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

struct node *node_get(struct node *node);
void node_put(struct node *node);

void node_mark_modified(struct node *node);

size_t node_link_count(const struct node *node);

/* The folder that holds its first name. The root is its own; NULL if the node has no name. */
struct node *node_parent(const struct node *node);

/* Writes its absolute path and a NUL. Returns the length, -ENOENT or -ENAMETOOLONG. */
ssize_t node_path(const struct node *node, char *to, size_t size);

/* NULL if there is none. */
struct entry *entry_find(struct node *folder, const char *name);

/* The entry has a reference of its own. Returns 0 or -ENOSPC. */
int entry_add(struct node *folder, const char *name, struct node *node);

/* Like entry_add, but takes over the caller's reference, and gives -ENOSPC for a NULL node. */
int entry_add_new(struct node *folder, const char *name, struct node *node);

void entry_remove(struct entry *entry);
void entry_remove_with_children(struct entry *entry);
