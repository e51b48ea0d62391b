/*
 * A process's file system context (descriptor table, working directory and umask), and the helpers
 * that the files of kernel/fs share.
 */
#pragma once

#include "kernel/fs/inode.h"
#include "kernel/proc/process.h"

struct descriptor {
	struct file *file; /* NULL if free */
	bool close_on_exec;
};

struct fs_context {
	struct descriptor *descriptors;
	int capacity;
	struct inode *cwd;
	uint32_t umask;
	struct dentry *proc_dentry; /* /proc/PID, or NULL until it is first looked up */
};

/* Returns the current process's context, or NULL in a kernel thread. */
static inline struct fs_context *current_fs(void)
{
	struct process *process = current_process();

	return process ? process->fs : NULL;
}

/*
 * Returns the descriptor's file or NULL. It takes no reference, so the pointer is valid only until
 * the next sleep.
 */
static inline struct file *fd_peek(const struct fs_context *context, int fd)
{
	return fd >= 0 && fd < context->capacity ? context->descriptors[fd].file : NULL;
}

/* Like fd_install, but takes over the caller's reference. */
int fd_install_new(struct file *file, bool close_on_exec);

/* Opens an inode, as a directory if the flags have O_DIRECTORY. Returns 0 or an errno. */
int file_open_inode(struct inode *inode, unsigned flags, struct file **opened);

/* Creates an anonymous file for which stat reports this type. Returns 0 or an errno. */
int file_create_of_type(uint32_t type, const struct file_ops *ops, unsigned flags,
			struct file **file);

/* Computes the position that lseek would set, without moving there. Returns 0 or -EINVAL. */
int file_seek_position(struct file *file, int64_t offset, unsigned whence, int64_t *position);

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

/* Applies the umask to the mode that a program gave for a new file. */
static inline uint32_t masked_permissions(uint32_t mode)
{
	return mode & S_IALLUGO & ~current_fs()->umask;
}
