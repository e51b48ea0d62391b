/* Open files and descriptors: what a device implements, and what processes need of files. */
#pragma once

#include "kernel/arch/abi.h"
#include "kernel/lib/list.h"

/* O_DIRECTORY and O_NOFOLLOW depend on the processor. */
#define O_RDONLY 0
#define O_WRONLY 1
#define O_RDWR 2
#define O_ACCMODE 3
#define O_CREAT 0x40
#define O_EXCL 0x80
#define O_NOCTTY 0x100
#define O_TRUNC 0x200
#define O_APPEND 0x400
#define O_NONBLOCK 0x800
#define O_CLOEXEC 0x80000
#define O_PATH 0x200000
#define O_TMPFILE 0x400000

#define FIONREAD 0x541b /* the request for how many bytes a read would find */

#define POLLIN 0x1
#define POLLPRI 0x2
#define POLLOUT 0x4
#define POLLERR 0x8
#define POLLHUP 0x10
#define POLLNVAL 0x20
#define POLLRDNORM 0x40
#define POLLWRNORM 0x100
#define POLLRDHUP 0x2000

struct file;
struct inode;
struct poll_source;
struct shmem;
struct iov_iter;
struct vm_object;

/* Every method is optional and may sleep, but for poll. */
struct file_ops {
	int (*open)(struct file *file);
	void (*release)(struct file *file);
	/* The caller keeps the position, and advances it by the count returned. */
	ssize_t (*read)(struct file *file, void __user *to, size_t bytes, uint64_t offset);
	ssize_t (*write)(struct file *file, const void __user *from, size_t bytes, uint64_t offset);
	/* For a stream that must see all the pieces of one readv or writev together. */
	ssize_t (*read_iter)(struct file *file, struct iov_iter *to);
	ssize_t (*write_iter)(struct file *file, struct iov_iter *from);
	/* For stat and SEEK_END. */
	uint64_t (*size)(struct file *file);
	long (*ioctl)(struct file *file, uint32_t cmd, void __user *argument);
	int (*fsync)(struct file *file);
	/* Checks the range, and gives a new reference to what backs the file. */
	int (*mmap)(struct file *file, uint64_t offset, uint64_t bytes, struct vm_object **object);
	/* The POLL bits that hold now. See poll.h for how to announce a change. */
	unsigned (*poll)(struct file *file);
	bool stream; /* cannot seek */
};

struct file {
	const struct file_ops *ops;
	void *context; /* what the node was registered with */
	void *private; /* the methods' own, for this open file */
	unsigned seen; /* likewise, where `private` is shared: a count as it stood at the opening */
	unsigned flags;
	struct poll_source *source; /* a file with a poll method must have one */

	/* The file system's own. */
	struct inode *inode;
	uint64_t position;
	size_t references;
	size_t in_flight;    /* how many of them wait in sockets */
	struct list watches; /* epoll's, which hold no reference */
};

#define MEMORY_MAJOR 1 /* of /dev/null and its kin */

/* Makes /dev/PATH, and the folders that lead to it. Returns 0 or an errno. */
int dev_register(const char *path, unsigned major, unsigned minor, const struct file_ops *ops,
		 void *context);

/* Opens a path as the current process would. Returns 0 or an errno. */
int file_open(const char *path, unsigned flags, struct file **file);

/* Opens a regular file that may be executed, and gives its bytes, with no new reference. */
int file_open_executable(const char *path, struct file **file, struct shmem **shmem);

/* A file with no name, or NULL. */
struct file *file_create(const struct file_ops *ops, void *context, unsigned flags);

/* Makes such a file with a descriptor, which it returns. On an error, it releases the file. */
int fd_create(const struct file_ops *ops, void *context, struct poll_source *source,
	      unsigned flags);

/* A release method for a context that is one block of the heap. */
void file_free_context(struct file *file);

struct file *file_get(struct file *file);
void file_put(struct file *file); /* may sleep */

/* A new reference to the descriptor's file, or NULL. */
struct file *fd_get(int fd);

/* Gives the lowest free descriptor a reference of its own. Returns it, or an errno. */
int fd_install(struct file *file, bool close_on_exec);
int fd_close(int fd);

#define FD_LIMIT 1024	     /* in one process */
#define OPEN_FILE_LIMIT 4096 /* in all processes together */

/* A process's descriptors, working directory and umask: a copy, or for NULL a first, empty one. */
struct fs_context *fs_context_create(const struct fs_context *from);
void fs_context_exec(struct fs_context *context); /* closes what is marked close-on-exec */
void fs_context_destroy(struct fs_context *context);

/* Unpacks the initramfs, which stays in memory. On failure log_fatal has named the cause. */
int initramfs_unpack(const void *archive, size_t bytes);
