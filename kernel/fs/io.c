/*
 * The system calls that read, write and seek. They keep the file position, and call the file's
 * methods.
 */
#include "kernel/fs/context.h"
#include "kernel/fs/iov_iter.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/address_space.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/mm/shmem.h"
#include "kernel/mm/user.h"
#include "kernel/proc/signal.h"
#include "kernel/proc/wait.h"
#include "kernel/syscall/compat.h"
#include "kernel/syscall/syscall.h"

#define TRANSFER_LIMIT_BYTES (2 * GIB - PAGE_BYTES) /* a larger read or write is cut short */
#define SENDFILE_CHUNK_BYTES (64 * KIB)

enum direction {
	READ,
	WRITE,
};

enum {
	SEEK_SET,
	SEEK_CUR,
	SEEK_END,
};

/* The state of one read or write system call. */
struct transfer {
	struct file *file;
	enum direction direction;
	uint64_t *position; /* the file position, or the offset given to pread or pwrite */
};

/* A NULL `position` selects the file position. On success the caller must put the file. */
static inline int begin(struct transfer *transfer, int fd, enum direction direction,
			uint64_t *position)
{
	struct file *file = fd_peek(current_fs(), fd);

	if (!file)
		return -EBADF;
	if (position && file->ops->stream)
		return -ESPIPE;
	if (!(direction == READ ? file_may_read(file) : file_may_write(file)))
		return -EBADF;
	if (direction == READ ? !file->ops->read : !file->ops->write)
		return -EINVAL;
	if (direction == READ && file->inode->shmem && !(file->flags & O_NOATIME))
		inode_mark_accessed(file->inode);
	transfer->file = file_get(file);
	transfer->direction = direction;
	transfer->position = position ? position : &file->position;
	return 0;
}

static inline ssize_t transfer_at_position(const struct transfer *transfer, void __user *buffer,
					   size_t bytes)
{
	struct file *file = transfer->file;
	bool appends = transfer->direction == WRITE && file->flags & O_APPEND && file->inode->shmem;
	uint64_t offset = appends ? shmem_size(file->inode->shmem) : *transfer->position;

	if (!range_fits(offset, bytes, INT64_MAX))
		return -EINVAL;
	bytes = MIN(bytes, TRANSFER_LIMIT_BYTES);

	ssize_t count = transfer->direction == READ ? file->ops->read(file, buffer, bytes, offset)
						    : file->ops->write(file, buffer, bytes, offset);

	if (transfer->direction == WRITE && file->ops->rewinds)
		file->position = 0;
	else if (count > 0 && !file->ops->stream)
		*transfer->position = offset + count;
	return count;
}

/*
 * A regular file's methods may sleep. The lock keeps a second reader or writer from using the same
 * position meanwhile.
 */
static ssize_t do_transfer(const struct transfer *transfer, void __user *buffer, size_t bytes)
{
	struct inode *inode = transfer->file->inode;

	if (!inode->shmem)
		return transfer_at_position(transfer, buffer, bytes);
	mutex_lock(&inode->transfer_lock);

	ssize_t count = transfer_at_position(transfer, buffer, bytes);

	mutex_unlock(&inode->transfer_lock);
	return count;
}

/* Checks the pointer first, so that a method can add a count to it without wrapping around. */
static ssize_t transfer_user(const struct transfer *transfer, void __user *buffer, size_t bytes)
{
	if ((uintptr_t __force)buffer > active_mm->abi->user_end)
		return -EFAULT;
	return do_transfer(transfer, buffer, bytes);
}

static ssize_t transfer_kernel(const struct transfer *transfer, void *buffer, size_t bytes)
{
	user_access_kernel(true);

	ssize_t count = do_transfer(transfer, (void __force __user *)buffer, bytes);

	user_access_kernel(false);
	return count;
}

static long rw_buffer(int fd, enum direction direction, void __user *buffer, size_t bytes,
		      uint64_t *position)
{
	struct transfer transfer;
	long result = begin(&transfer, fd, direction, position);

	if (result)
		return result;
	result = transfer_user(&transfer, buffer, bytes);
	file_put(transfer.file);
	return result;
}

SYSCALL(read, int fd, void __user *to, size_t bytes)
{
	return rw_buffer(fd, READ, to, bytes, NULL);
}

SYSCALL(write, int fd, void __user *from, size_t bytes)
{
	return rw_buffer(fd, WRITE, from, bytes, NULL);
}

SYSCALL(pread64, int fd, void __user *to, size_t bytes, uint64_t offset)
{
	return rw_buffer(fd, READ, to, bytes, &offset);
}

SYSCALL(pwrite64, int fd, void __user *from, size_t bytes, uint64_t offset)
{
	return rw_buffer(fd, WRITE, from, bytes, &offset);
}

/* Joins the buffers into one write, so that a pipe or an attribute gets stdio's line whole. */
static ssize_t write_gathered(const struct transfer *transfer, struct iov_iter *iter)
{
	size_t total = iter->left_bytes;
	char *buffer = kmalloc(total);
	ssize_t result = buffer ? iov_iter_read(iter, buffer, total) : -ENOMEM;

	if (!result)
		result = transfer_kernel(transfer, buffer, total);
	kfree(buffer);
	return result;
}

static bool would_wait_to_read(const struct transfer *transfer)
{
	struct file *file = transfer->file;

	return transfer->direction == READ && file->ops->poll && !(file->ops->poll(file) & POLLIN);
}

static ssize_t transfer_iovecs(const struct transfer *transfer, struct iov_iter *iter)
{
	const struct iovec *iov = iter->iov;
	struct file *file = transfer->file;
	ssize_t done = 0;

	if (transfer->direction == READ && file->ops->read_iter)
		return file->ops->read_iter(file, iter);
	if (transfer->direction == WRITE && file->ops->write_iter)
		return file->ops->write_iter(file, iter);
	if (transfer->direction == WRITE && iter->left_bytes && iter->left_bytes <= PAGE_BYTES)
		return write_gathered(transfer, iter);

	for (size_t i = 0; i < iter->count && !(done && would_wait_to_read(transfer)); i++) {
		ssize_t transferred =
			iov[i].iov_len ? transfer_user(transfer, iov[i].iov_base, iov[i].iov_len)
				       : 0;

		if (transferred < 0)
			return done ? done : transferred;
		done += transferred;
		if ((size_t)transferred < iov[i].iov_len)
			break;
	}
	return done;
}

static long rw_iovecs(int fd, enum direction direction, const struct iovec __user *iov,
		      size_t count, uint64_t *position)
{
	struct transfer transfer;
	struct iov_iter iter;
	long result = begin(&transfer, fd, direction, position);

	if (result)
		return result;
	result = iov_iter_from_user(&iter, iov, count);
	if (!result)
		result = transfer_iovecs(&transfer, &iter);
	kfree(iter.iov);
	file_put(transfer.file);
	return result;
}

SYSCALL(readv, int fd, const struct iovec __user *iov, size_t count)
{
	return rw_iovecs(fd, READ, iov, count, NULL);
}

SYSCALL(writev, int fd, const struct iovec __user *iov, size_t count)
{
	return rw_iovecs(fd, WRITE, iov, count, NULL);
}

SYSCALL(preadv, int fd, const struct iovec __user *iov, size_t count, uint64_t offset)
{
	return rw_iovecs(fd, READ, iov, count, &offset);
}

SYSCALL(pwritev, int fd, const struct iovec __user *iov, size_t count, uint64_t offset)
{
	return rw_iovecs(fd, WRITE, iov, count, &offset);
}

/* The source must be a regular file. On EINVAL, programs fall back on read and write. */
static ssize_t send(const struct transfer *out, const struct transfer *in, size_t bytes)
{
	struct shmem *shmem = in->file->inode->shmem;

	if (!shmem)
		return -EINVAL;

	size_t chunk = memory_can_spare(SENDFILE_CHUNK_BYTES) ? SENDFILE_CHUNK_BYTES : PAGE_BYTES;
	char *buffer = kmalloc(chunk);
	ssize_t result = buffer ? 0 : -ENOMEM;
	size_t done = 0;

	while (buffer && done < bytes && !(done && signal_pending())) {
		uint64_t offset = *in->position;
		size_t count = shmem_read_kernel(shmem, buffer, MIN(chunk, bytes - done), offset);

		if (count)
			result = transfer_kernel(out, buffer, count);
		else
			result = offset < shmem_size(shmem) ? -EIO : 0;
		if (result <= 0)
			break;
		*in->position = offset + result;
		done += result;
		cond_resched();
	}
	kfree(buffer);
	return done ? (ssize_t)done : result;
}

static uint64_t max_user_offset(void)
{
	return in_narrow_syscall() ? INT32_MAX : INT64_MAX;
}

SYSCALL(sendfile, int out_fd, int in_fd, uint64_t __user *user_offset, size_t bytes)
{
	struct transfer in, out;
	size_t offset_bytes = in_narrow_syscall() ? sizeof(int32_t) : sizeof(int64_t);
	uint64_t offset = 0;

	if (user_offset && copy_from_user(&offset, user_offset, offset_bytes))
		return -EFAULT;

	long result = offset > max_user_offset()
			      ? -EINVAL
			      : begin(&in, in_fd, READ, user_offset ? &offset : NULL);

	if (result)
		return result;
	result = begin(&out, out_fd, WRITE, NULL);
	if (!result) {
		result = send(&out, &in, MIN(bytes, TRANSFER_LIMIT_BYTES));
		file_put(out.file);
	}
	file_put(in.file);
	if (user_offset && copy_to_user(user_offset, &offset, offset_bytes))
		return -EFAULT;
	return result;
}

/*
 * Linux gives EINVAL for files that cannot be spliced. Go then falls back on an ordinary copy,
 * which it does not do after ENOSYS.
 */
SYSCALL(splice, int in_fd)
{
	return -EINVAL;
}

int file_seek_position(struct file *file, int64_t offset, unsigned whence, int64_t *position)
{
	uint64_t base = whence == SEEK_CUR ? file->position : 0;

	if (whence == SEEK_END && file->ops->size)
		base = file->ops->size(file);
	if (whence > SEEK_END || add_overflows(base, offset, position) || *position < 0)
		return -EINVAL;
	return 0;
}

static long seek(struct file *file, int64_t offset, unsigned whence)
{
	int64_t position;
	int error =
		file->ops->stream ? -ESPIPE : file_seek_position(file, offset, whence, &position);

	if (error)
		return error;
	file->position = (uint64_t)position;
	return file->position > max_user_offset() ? -EOVERFLOW : position;
}

SYSCALL(lseek, int fd, int64_t offset, unsigned whence)
{
	struct file *file = fd_get(fd);

	if (!file)
		return -EBADF;

	long result = seek(file, offset, whence);

	file_put(file);
	return result;
}

/* How a 32-bit program seeks to a 64-bit offset. */
SYSCALL(_llseek, int fd, uint32_t high, uint32_t low, int64_t __user *out, unsigned whence)
{
	int64_t position = sys_lseek(fd, (int64_t)((uint64_t)high << 32 | low), whence);

	return position < 0 ? position : copy_to_user(out, &position, sizeof(position));
}
