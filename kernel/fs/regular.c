/* Ordinary files, whose bytes are in a store. */
#include "kernel/fs/context.h"
#include "kernel/fs/export/export.h"
#include "kernel/fs/path.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/store.h"
#include "kernel/mm/user.h"
#include "kernel/syscall/syscall.h"

static int resize(struct node *node, uint64_t bytes)
{
	if (node->running)
		return -ETXTBSY;

	int error = store_resize(node_get(node)->store, bytes);

	if (!error)
		node_mark_modified(node);
	node_put(node);
	return error;
}

static int regular_open(struct file *file)
{
	if (file->node->running && file_may_write(file))
		return -ETXTBSY;

	/* A new file in a share may have a mode that lets nobody cut it. */
	bool cuts =
		file->flags & O_TRUNC && (store_size(file->node->store) || !share_of(file->node));
	int error = cuts ? resize(file->node, 0) : 0;

	return !error && file->node->remote ? export_open(file->node, file_may_write(file)) : error;
}

static ssize_t regular_read(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	/* The host may have added to it. */
	if (offset >= store_size(file->node->store))
		share_refresh(file->node);
	return store_read(file->node->store, to, bytes, offset);
}

static ssize_t regular_write(struct file *file, const void __user *from, size_t bytes,
			     uint64_t offset)
{
	ssize_t written = store_write(file->node->store, from, bytes, offset);

	if (written > 0)
		node_mark_modified(file->node);
	return written;
}

static uint64_t regular_size(struct file *file)
{
	return store_size(file->node->store);
}

static long regular_ioctl(struct file *file, uint32_t request, void __user *argument)
{
	int bytes = (int)(regular_size(file) - file->position);

	return request == FIONREAD ? copy_to_user(argument, &bytes, sizeof(bytes)) : -ENOTTY;
}

static int regular_fsync(struct file *file)
{
	return share_of(file->node) ? share_sync(file->node) : 0;
}

static int regular_mmap(struct file *file, uint64_t offset, uint64_t bytes,
			struct vm_object **object)
{
	if (!range_fits(offset, bytes, INT64_MAX))
		return -EOVERFLOW;
	*object = vm_object_get(store_object(file->node->store));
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
	file->node->running--;
}

/* While it is open, the file cannot be cut or opened for writing under the running program. */
int file_open_executable(const char *path, struct file **file, struct store **store)
{
	static const struct file_ops executable_ops = { .release = executable_release };
	struct path found;
	int error = path_walk(AT_FDCWD, path, WALK_FOLLOW, &found);

	if (error)
		return error;
	if (!found.node->store || !(found.node->mode & MODE_EXECUTE))
		return -EACCES;
	error = file_open_node(found.node, O_RDONLY, file);
	if (error)
		return error;
	(*file)->ops = &executable_ops;
	found.node->running++;
	*store = found.node->store;
	return 0;
}

/* As with O_TRUNC, a published file keeps its size: dd truncates what it writes to. */
static int truncate(struct node *node, int64_t bytes)
{
	if (bytes < 0 || !node_is(node, MODE_REGULAR))
		return -EINVAL;
	return node->store ? resize(node, (uint64_t)bytes) : 0;
}

SYSCALL(truncate, const char __user *text, int64_t bytes)
{
	struct path path;
	int error = path_from_user(AT_FDCWD, text, WALK_FOLLOW, &path);

	if (error)
		return error;
	return node_is(path.node, MODE_FOLDER) ? -EISDIR : truncate(path.node, bytes);
}

SYSCALL(ftruncate, int fd, int64_t bytes)
{
	struct file *file = fd_peek(current_fs(), fd);

	if (!file)
		return -EBADF;
	return file_may_write(file) ? truncate(file->node, bytes) : -EINVAL;
}
