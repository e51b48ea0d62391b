/* From the text of a path to the node that it names. */
#pragma once

#include "kernel/fs/inode.h"

#define MAXSYMLINKS 40 /* symbolic links followed for one path */

#define AT_FDCWD (-100)
#define AT_SYMLINK_NOFOLLOW 0x100
#define AT_REMOVEDIR 0x200
#define AT_SYMLINK_FOLLOW 0x400
#define AT_EMPTY_PATH 0x1000

enum {
	WALK_FOLLOW = 1,       /* follow a link at the end too */
	WALK_MAY_LACK = 2,     /* the last name need not exist */
	WALK_NAME = 4,	       /* stop at the last name, whatever it is and despite a slash */
	WALK_MAY_BE_EMPTY = 8, /* an empty path is the descriptor's own node */
	WALK_MAKE_DIRS = 16,
	WALK_TO_REMOVE = 32, /* a folder at the end has an entry unless it is empty */
};

/* Holds no references, so it is good only until the next sleep. */
struct path {
	struct inode *inode;   /* NULL if the last name does not exist */
	struct inode *dir;     /* where the last name was looked for */
	struct dentry *dentry; /* NULL if the node was reached by "/", ".", ".." or a /proc link */
	bool as_dir;	       /* the text ended in "/", "." or ".." */
	uint64_t walk;	       /* its number: see v9fs_begin_walk() */
	char name[NAME_BYTES];
};

/* The arguments of one walk. */
struct route {
	int at;
	const char *text;
	unsigned how;
	struct path *path;
};

/*
 * A relative path starts at the descriptor `at`, or AT_FDCWD. These return 0 or an errno. They may
 * sleep, but not below /dev, /proc and /sys.
 */
int path_walk(int at, const char *text, unsigned how, struct path *path);
int path_from_user(int at, const char __user *text, unsigned how, struct path *path);

/* Several walks whose results hold together. */
int path_walk_all(const struct route *routes, size_t count);

/* Copies a path into memory that the caller frees, even after an error. */
int path_copy(const char __user *from, char **text);

/* Whether a program may create the last name. */
int path_check_creation(const struct path *path);

/* Makes an empty file with the last name, and gives a reference to it. May sleep. */
int path_create_regular(const struct path *path, uint32_t permissions, struct inode **inode);

/* What a system call's AT_SYMLINK_NOFOLLOW and AT_EMPTY_PATH ask of a walk. */
static inline unsigned walk_flags_of(unsigned at_flags)
{
	return (at_flags & AT_SYMLINK_NOFOLLOW ? 0 : WALK_FOLLOW) |
	       (at_flags & AT_EMPTY_PATH ? WALK_MAY_BE_EMPTY : 0);
}
