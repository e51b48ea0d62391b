/* Path lookup: from a pathname to the inode that it names. */
#pragma once

#include "kernel/fs/inode.h"

#define MAXSYMLINKS 40 /* symbolic links followed for one path */

#define AT_FDCWD (-100)
#define AT_SYMLINK_NOFOLLOW 0x100
#define AT_REMOVEDIR 0x200
#define AT_SYMLINK_FOLLOW 0x400
#define AT_EMPTY_PATH 0x1000

enum {
	WALK_FOLLOW = 1,       /* follow a symbolic link in the last component too */
	WALK_MAY_LACK = 2,     /* the last component need not exist */
	WALK_NAME = 4,	       /* never follow the last component, even before a slash */
	WALK_MAY_BE_EMPTY = 8, /* an empty path means the file that `dirfd` has open */
			       /* Create missing parent directories. */
	WALK_MAKE_DIRS = 16,
	/*
	 * Fetch a child of the last component, if it has any, so that rmdir sees that it is not
	 * empty.
	 */
	WALK_TO_REMOVE = 32,
};

/* The result of a walk. It holds no references, so it is valid only until the next sleep. */
struct path {
	struct inode *inode;   /* NULL if the last component does not exist */
	struct inode *dir;     /* the directory of the last component */
	struct dentry *dentry; /* NULL after "/", ".", ".." or a magic link in /proc */
	bool as_dir;	       /* the path ended in "/", "." or ".." */
	uint64_t walk;	       /* the walk's number: see v9fs_begin_walk() */
	char name[NAME_BYTES];
};

/* The arguments of one walk. */
struct walk_request {
	int dirfd;
	const char *pathname;
	unsigned walk_flags;
	struct path *path;
};

/*
 * A relative path starts at the descriptor `dirfd`, or at the working directory for AT_FDCWD. These
 * return 0 or an errno. They may sleep, except for paths below /dev, /proc and /sys.
 */
int path_walk(int dirfd, const char *pathname, unsigned walk_flags, struct path *path);
int path_from_user(int dirfd, const char __user *pathname, unsigned walk_flags, struct path *path);

/* Walks several paths so that all the results are valid at the same time, as rename needs. */
int path_walk_all(const struct walk_request *requests, size_t count);

/* Copies a path from the program into memory that the caller frees, even after an error. */
int path_copy(const char __user *from, char **pathname);

/* Checks that a program may create the last component. Returns 0 or an errno. */
int path_check_creation(const struct path *path);

/* Creates the last component as an empty file, and returns a reference to it. May sleep. */
int path_create_regular(const struct path *path, uint32_t permissions, struct inode **inode);

/* Converts a system call's AT_SYMLINK_NOFOLLOW and AT_EMPTY_PATH to WALK flags. */
static inline unsigned walk_flags_of(unsigned at_flags)
{
	return (at_flags & AT_SYMLINK_NOFOLLOW ? 0 : WALK_FOLLOW) |
	       (at_flags & AT_EMPTY_PATH ? WALK_MAY_BE_EMPTY : 0);
}
