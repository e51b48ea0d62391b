/* Regular files, whose contents are in a shmem object. */
#include "kernel/fs/9p/v9fs.h"
#include "kernel/fs/context.h"
#include "kernel/fs/path.h"
#include "kernel/fs/regular_abi.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/shmem.h"
#include "kernel/mm/user.h"
#include "kernel/syscall/syscall.h"

static int resize(struct inode *inode, uint64_t bytes)
{
	if (inode->running)
		return -ETXTBSY;

	int error = shmem_resize(inode_get(inode)->shmem, bytes);

	if (!error)
		inode_mark_modified(inode);
	inode_put(inode);
	return error;
}

static int regular_open(struct file *file)
{
	if (file->inode->running && file_may_write(file))
		return -ETXTBSY;

	/* An empty file in a share is not truncated, because a new file's mode may forbid that. */
	bool truncates =
		file->flags & O_TRUNC && (shmem_size(file->inode->shmem) || !share_of(file->inode));
	int error = truncates ? resize(file->inode, 0) : 0;

	return !error && file->inode->backing ? v9fs_open(file->inode, file_may_write(file))
					      : error;
}

static ssize_t regular_read(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	/* The host may have appended to the file. */
	if (offset >= shmem_size(file->inode->shmem))
		share_refresh(file->inode);
	return shmem_read(file->inode->shmem, to, bytes, offset);
}

static ssize_t regular_write(struct file *file, const void __user *from, size_t bytes,
			     uint64_t offset)
{
	ssize_t written = shmem_write(file->inode->shmem, from, bytes, offset);

	if (written <= 0)
		return written;
	inode_mark_modified(file->inode);
	if (file->replaces && !offset)
		return shmem_resize(file->inode->shmem, (size_t)written) ?: written;
	return written;
}

static uint64_t regular_size(struct file *file)
{
	return shmem_size(file->inode->shmem);
}

static long regular_ioctl(struct file *file, uint32_t cmd, void __user *argument)
{
	int bytes = (int)(regular_size(file) - file->position);

	if (cmd == FILE_REPLACE_ON_WRITE) {
		file->replaces = true;
		return 0;
	}
	return cmd == FIONREAD ? copy_to_user(argument, &bytes, sizeof(bytes)) : -ENOTTY;
}

static int regular_fsync(struct file *file)
{
	return share_of(file->inode) ? share_fsync(file->inode) : 0;
}

static int regular_mmap(struct file *file, uint64_t offset, uint64_t bytes,
			struct vm_object **object)
{
	if (!range_fits(offset, bytes, INT64_MAX))
		return -EOVERFLOW;
	*object = vm_object_get(shmem_object(file->inode->shmem));
	return 0;
}

const struct file_ops regular_ops = {
	.open = regular_open,
	.read = regular_read,
	.write = regular_write,
	.size = regular_size,
	.ioctl = regular_ioctl,
	.fsync = regular_fsync,
	.mmap = regular_mmap,
};

static void executable_release(struct file *file)
{
	file->inode->running--;
}

/* While the file is open, truncating it or opening it for writing gives ETXTBSY. */
int file_open_executable(const char *path, struct file **file, struct shmem **shmem)
{
	static const struct file_ops executable_ops = { .release = executable_release };
	struct path found;
	int error = path_walk(AT_FDCWD, path, WALK_FOLLOW, &found);

	if (error)
		return error;
	if (!found.inode->shmem || !(found.inode->mode & S_IXUGO))
		return -EACCES;
	error = file_open_inode(found.inode, O_RDONLY, file);
	if (error)
		return error;
	(*file)->ops = &executable_ops;
	found.inode->running++;
	*shmem = found.inode->shmem;
	return 0;
}

/* As with O_TRUNC, truncating a published file does nothing, because dd truncates its output. */
static int truncate(struct inode *inode, int64_t bytes)
{
	if (bytes < 0 || !inode_is(inode, S_IFREG))
		return -EINVAL;
	return inode->shmem ? resize(inode, (uint64_t)bytes) : 0;
}

SYSCALL(truncate, const char __user *pathname, int64_t bytes)
{
	struct path path;
	int error = path_from_user(AT_FDCWD, pathname, WALK_FOLLOW, &path);

	if (error)
		return error;
	return inode_is(path.inode, S_IFDIR) ? -EISDIR : truncate(path.inode, bytes);
}

SYSCALL(ftruncate, int fd, int64_t bytes)
{
	struct file *file = fd_peek(current_fs(), fd);

	if (!file)
		return -EBADF;
	return file_may_write(file) ? truncate(file->inode, bytes) : -EINVAL;
}
