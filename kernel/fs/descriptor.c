/* Each process's file descriptor table, and the system calls close, dup and fcntl. */
#include "kernel/fs/context.h"
#include "kernel/fs/lock.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/proc/process.h"
#include "kernel/syscall/syscall.h"

#define FIRST_CAPACITY 16
#define FIRST_UMASK 022

#define FD_CLOEXEC 1
#define CLOSE_RANGE_CLOEXEC 4
#define CHANGEABLE_FLAGS (O_APPEND | O_NONBLOCK)

enum {
	F_DUPFD,
	F_GETFD,
	F_SETFD,
	F_GETFL,
	F_SETFL,
	F_DUPFD_CLOEXEC = 1030,
};

/* Grows the table until it has descriptor `fd`. */
static int reserve(struct fs_context *context, int fd)
{
	int capacity = FIRST_CAPACITY;

	if (fd < context->capacity)
		return 0;
	while (capacity <= fd)
		capacity *= 2;

	size_t bytes = capacity * sizeof(struct descriptor);
	bool allowed = capacity == FIRST_CAPACITY || memory_can_spare(bytes);
	struct descriptor *table = allowed ? kmalloc(bytes) : NULL;

	if (!table)
		return -ENOMEM;
	for (int i = 0; i < context->capacity; i++)
		table[i] = context->descriptors[i];
	kfree(context->descriptors);
	context->descriptors = table;
	context->capacity = capacity;
	return 0;
}

/* The old file is closed last, because that may sleep and let another thread change the table. */
static void replace(struct fs_context *context, int fd, struct file *file, bool close_on_exec)
{
	struct file *old = context->descriptors[fd].file;

	context->descriptors[fd].file = file ? file_get(file) : NULL;
	context->descriptors[fd].close_on_exec = close_on_exec;
	if (!old)
		return;
	if (!(old->flags & O_PATH))
		lock_drop_all(old->inode, context);
	file_put(old);
}

struct fs_context *fs_context_create(const struct fs_context *from)
{
	struct fs_context *context = kmalloc(sizeof(*context));

	if (!context || reserve(context, from ? from->capacity - 1 : 0)) {
		kfree(context);
		return NULL;
	}
	context->cwd = inode_get(from ? from->cwd : root_inode);
	context->umask = from ? from->umask : FIRST_UMASK;
	for (int fd = 0; from && fd < from->capacity; fd++)
		replace(context, fd, from->descriptors[fd].file,
			from->descriptors[fd].close_on_exec);
	return context;
}

void fs_context_exec(struct fs_context *context)
{
	for (int fd = 0; fd < context->capacity; fd++)
		if (context->descriptors[fd].close_on_exec)
			replace(context, fd, NULL, false);
}

void fs_context_destroy(struct fs_context *context)
{
	for (int fd = 0; fd < context->capacity; fd++)
		replace(context, fd, NULL, false);
	if (context->proc_dentry)
		dentry_remove_with_children(context->proc_dentry);
	inode_put(context->cwd);
	kfree(context->descriptors);
	kfree(context);
}

struct file *fd_get(int fd)
{
	struct file *file = fd_peek(current_fs(), fd);

	return file ? file_get(file) : NULL;
}

static int install_at(int fd, struct file *file, bool close_on_exec)
{
	int error = reserve(current_fs(), fd);

	if (error)
		return error;
	replace(current_fs(), fd, file, close_on_exec);
	return fd;
}

static int install_from(int lowest, struct file *file, bool close_on_exec)
{
	const struct fs_context *context = current_fs();
	int fd = lowest;

	while (fd_peek(context, fd))
		fd++;
	return fd < FD_LIMIT ? install_at(fd, file, close_on_exec) : -EMFILE;
}

int fd_install(struct file *file, bool close_on_exec)
{
	return install_from(0, file, close_on_exec);
}

int fd_install_new(struct file *file, bool close_on_exec)
{
	int fd = fd_install(file, close_on_exec);

	file_put(file);
	return fd;
}

int fd_close(int fd)
{
	if (!fd_peek(current_fs(), fd))
		return -EBADF;
	replace(current_fs(), fd, NULL, false);
	return 0;
}

SYSCALL(close, int fd)
{
	return fd_close(fd);
}

SYSCALL(close_range, unsigned first, unsigned last, unsigned flags)
{
	struct fs_context *context = current_fs();

	if (first > last || flags & ~CLOSE_RANGE_CLOEXEC)
		return -EINVAL;
	for (unsigned fd = first; fd <= last && fd < (unsigned)context->capacity; fd++) {
		if (flags)
			context->descriptors[fd].close_on_exec = true;
		else
			replace(context, (int)fd, NULL, false);
	}
	return 0;
}

SYSCALL(dup, int fd)
{
	struct file *file = fd_peek(current_fs(), fd);

	return file ? fd_install(file, false) : -EBADF;
}

SYSCALL(dup3, int fd, int new_fd, unsigned flags)
{
	struct file *file = fd_peek(current_fs(), fd);

	if (fd == new_fd || flags & ~O_CLOEXEC)
		return -EINVAL;
	if (!file || new_fd < 0 || new_fd >= FD_LIMIT)
		return -EBADF;
	return install_at(new_fd, file, flags);
}

SYSCALL(dup2, int fd, int new_fd)
{
	if (fd == new_fd)
		return fd_peek(current_fs(), fd) ? fd : -EBADF;
	return sys_dup3(fd, new_fd, 0);
}

SYSCALL(fcntl, int fd, int command, void __user *pointer)
{
	unsigned argument = (uintptr_t __force)pointer;
	struct fs_context *context = current_fs();
	struct file *file = fd_peek(context, fd);

	if (!file)
		return -EBADF;
	switch (command) {
	case F_DUPFD:
	case F_DUPFD_CLOEXEC:
		if (argument >= FD_LIMIT)
			return -EINVAL;
		return install_from((int)argument, file, command == F_DUPFD_CLOEXEC);
	case F_GETFD:
		return context->descriptors[fd].close_on_exec ? FD_CLOEXEC : 0;
	case F_SETFD:
		context->descriptors[fd].close_on_exec = argument & FD_CLOEXEC;
		return 0;
	case F_GETFL:
		return file->flags & (O_ACCMODE | O_PATH | CHANGEABLE_FLAGS);
	case F_SETFL:
		file->flags = (file->flags & ~CHANGEABLE_FLAGS) | (argument & CHANGEABLE_FLAGS);
		return 0;
	case F_GETLK ... F_SETLKW:
	case F_GETLK64 ... F_SETLKW64:
	case F_OFD_GETLK ... F_OFD_SETLKW:
		return lock_control(fd, command, pointer);
	default:
		return -EINVAL;
	}
}
