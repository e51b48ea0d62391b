/*
 * Open files and file descriptors: the methods that a device implements, and the functions with
 * which the rest of the kernel opens and holds files.
 */
#pragma once

#include "kernel/arch/abi.h"
#include "kernel/lib/list.h"

/* O_DIRECTORY and O_NOFOLLOW differ between architectures: see kernel/arch/abi.h. */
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
#define O_NOATIME 0x40000
#define O_CLOEXEC 0x80000
#define O_PATH 0x200000
#define O_TMPFILE 0x400000

#define FIONREAD 0x541b /* the ioctl that asks how many bytes can be read now */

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

/* Linux's file_operations. Every method is optional, and all except `poll` may sleep. */
struct file_ops {
	int (*open)(struct file *file);
	void (*release)(struct file *file);
	/* The caller tracks the file position, and advances it by the count that these return. */
	ssize_t (*read)(struct file *file, void __user *to, size_t bytes, uint64_t offset);
	ssize_t (*write)(struct file *file, const void __user *from, size_t bytes, uint64_t offset);
	/* For a stream that must see all the buffers of one readv or writev at once. */
	ssize_t (*read_iter)(struct file *file, struct iov_iter *to);
	ssize_t (*write_iter)(struct file *file, struct iov_iter *from);
	/* Returns the file's size, for stat and SEEK_END. */
	uint64_t (*size)(struct file *file);
	long (*ioctl)(struct file *file, uint32_t cmd, void __user *argument);
	int (*fsync)(struct file *file);
	/* Checks the range, and returns a new reference to the VM object that backs the file. */
	int (*mmap)(struct file *file, uint64_t offset, uint64_t bytes, struct vm_object **object);
	/* Returns the POLL bits that are true now. poll.h says how to report a change. */
	unsigned (*poll)(struct file *file);
	bool stream;  /* cannot seek */
	bool rewinds; /* every write sets the position to 0, so that a read gets the answer */
	/* The offset given to mmap only selects the VM object, which is mapped from its start. */
	bool offset_selects_object;
};

struct file {
	const struct file_ops *ops;
	void *context; /* the context that the inode was registered with */
	void *private; /* for the methods to keep state of this open file */
	/*
	 * For methods that share `private` between files: the value of some counter when this file
	 * was opened.
	 */
	unsigned seen;
	unsigned flags;
	struct poll_source *source; /* a file with a poll method must have one */

	/* Only kernel/fs changes the rest. */
	struct inode *inode;
	uint64_t position;
	bool replaces; /* a write at offset 0 replaces the contents of this regular file */
	size_t references;
	size_t in_flight;    /* how many references are queued in sockets (SCM_RIGHTS) */
	struct list watches; /* the epoll watches on it, which hold no reference */
};

#define MEMORY_MAJOR 1 /* of /dev/null, /dev/zero and the like */

/* Creates the character device /dev/PATH and its parent directories. Returns 0 or an errno. */
int dev_register(const char *path, unsigned major, unsigned minor, const struct file_ops *ops,
		 void *context);

/* Opens a path as the current process would. Returns 0 or an errno. */
int file_open(const char *path, unsigned flags, struct file **file);

/* Opens an executable file. *shmem is its contents, and is valid while the file is open. */
int file_open_executable(const char *path, struct file **file, struct shmem **shmem);

/* Creates an anonymous file. Returns NULL if memory is short or too many files are open. */
struct file *file_create(const struct file_ops *ops, void *context, unsigned flags);

/*
 * Creates an anonymous file and returns a descriptor for it. On failure it calls `ops->release` and
 * returns an errno.
 */
int fd_create(const struct file_ops *ops, void *context, struct poll_source *source,
	      unsigned flags);

/* A `release` method for a file whose context is a single kmalloc() block. */
void file_free_context(struct file *file);

static inline struct file *file_get(struct file *file)
{
	file->references++;
	return file;
}

void file_put(struct file *file); /* may sleep */

/* Returns a new reference to the descriptor's file, or NULL. */
struct file *fd_get(int fd);

/*
 * Installs the file at the lowest free descriptor, which takes its own reference. Returns the
 * descriptor or an errno.
 */
int fd_install(struct file *file, bool close_on_exec);
int fd_close(int fd);

#define FD_LIMIT 1024	     /* in one process */
#define OPEN_FILE_LIMIT 4096 /* in all processes together */

/*
 * Copies a process's descriptors, working directory and umask, as fork does. For NULL it creates
 * the first process's, with no descriptors.
 */
struct fs_context *fs_context_create(const struct fs_context *from);
void fs_context_exec(struct fs_context *context); /* closes what is marked close-on-exec */
void fs_context_destroy(struct fs_context *context);

/* Unpacks the initramfs, which must stay in memory. A failure is logged with its cause. */
int initramfs_unpack(const void *archive, size_t bytes);
