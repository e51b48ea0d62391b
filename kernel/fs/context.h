/* What the file system keeps for each process, and shares between its own files. */
#pragma once

#include "kernel/fs/inode.h"

struct descriptor {
	struct file *file; /* NULL if free */
	bool close_on_exec;
};

struct fs_context {
	struct descriptor *descriptors;
	int capacity;
	struct inode *cwd;
	uint32_t umask;
	struct dentry *proc_dentry; /* /proc/PID, once somebody has looked for it */
};

/* NULL in a kernel thread. */
struct fs_context *current_fs(void);

/* The descriptor's file with no new reference, so good only until the next sleep; or NULL. */
struct file *fd_peek(const struct fs_context *context, int fd);

/* Like fd_install, but takes over the caller's reference. */
int fd_install_new(struct file *file, bool close_on_exec);

/* Opens a node, as a folder if the flags have O_DIRECTORY. Returns 0 or an errno. */
int file_open_inode(struct inode *inode, unsigned flags, struct file **opened);

/* A file with no name, for which stat gives this type. Returns 0 or an errno. */
int file_create_of_type(uint32_t type, const struct file_ops *ops, unsigned flags,
			struct file **file);

/* Where lseek's two arguments lead. Returns 0 or -EINVAL. */
int file_locate(struct file *file, int64_t offset, unsigned whence, int64_t *position);

static inline bool file_may_read(const struct file *file)
{
	unsigned access = file->flags & (O_ACCMODE | O_PATH);

	return access == O_RDONLY || access == O_RDWR;
}

static inline bool file_may_write(const struct file *file)
{
	unsigned access = file->flags & (O_ACCMODE | O_PATH);

	return access == O_WRONLY || access == O_RDWR;
}

/* The permissions of a new node, given those that the program asked for. */
static inline uint32_t masked_permissions(uint32_t mode)
{
	return mode & S_IALLUGO & ~current_fs()->umask;
}
