/* The system calls that control an open file: ioctl, fsync, sync and fadvise. */
#include "kernel/fs/context.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/page_cache.h"
#include "kernel/mm/user.h"
#include "kernel/syscall/syscall.h"

#define FIONBIO 0x5421
#define FIONCLEX 0x5450
#define FIOCLEX 0x5451

static int set_nonblocking(struct file *file, const void __user *argument)
{
	int on;

	if (copy_from_user(&on, argument, sizeof(on)))
		return -EFAULT;
	file->flags = on ? file->flags | O_NONBLOCK : file->flags & ~O_NONBLOCK;
	return 0;
}

/* An ioctl number has 32 bits, whatever the C library puts in the register's upper half. */
SYSCALL(ioctl, int fd, uint32_t cmd, void __user *argument)
{
	struct file *file = fd_get(fd);
	long result = 0;

	if (!file)
		return -EBADF;
	if (cmd == FIOCLEX || cmd == FIONCLEX)
		current_fs()->descriptors[fd].close_on_exec = cmd == FIOCLEX;
	else if (cmd == FIONBIO)
		result = set_nonblocking(file, argument);
	else
		result = file->ops->ioctl ? file->ops->ioctl(file, cmd, argument) : -ENOTTY;
	file_put(file);
	return result;
}

SYSCALL(fsync, int fd)
{
	struct file *file = fd_get(fd);
	int error = 0;

	if (!file)
		return -EBADF;
	if (file->ops->fsync)
		error = file->ops->fsync(file);
	else if (file->ops->stream)
		error = -EINVAL;
	file_put(file);
	return error;
}

SYSCALL(fdatasync, int fd)
{
	return sys_fsync(fd);
}

SYSCALL(sync, void)
{
	page_cache_write_back_all();
	return 0;
}

/* POSIX allows the advice to be ignored. */
SYSCALL(fadvise64, int fd)
{
	return fd_peek(current_fs(), fd) ? 0 : -EBADF;
}
