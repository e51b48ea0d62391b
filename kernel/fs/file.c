/* Open files: opening a path or an inode, counting references, and closing. */
#include "kernel/event/epoll.h"
#include "kernel/fs/context.h"
#include "kernel/fs/lock.h"
#include "kernel/fs/path.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/socket/rights.h"
#include "kernel/syscall/syscall.h"

#define MFD_CLOEXEC 1
#define MFD_ALLOW_SEALING 2

/* This many files can be open however short memory is, so that a shell can still clean up. */
#define GUARANTEED_FILES 64

static const struct file_ops no_ops = { .stream = true };

/* The inode of all anonymous files, such as eventfds. Its reference is never dropped. */
static struct inode anonymous_inode = {
	.mode = 0600,
	.references = 1,
	.aliases = LIST_INIT(anonymous_inode.aliases),
	.published = true,
};

static size_t open_files;

static struct file *allocate(struct inode *inode, const struct file_ops *ops, void *context,
			     unsigned flags)
{
	bool allowed = open_files < GUARANTEED_FILES ||
		       (open_files < OPEN_FILE_LIMIT && memory_can_spare(sizeof(struct file)));
	struct file *file = allowed ? kmalloc(sizeof(*file)) : NULL;

	if (!file)
		return NULL;
	*file = (struct file){ .ops = ops,
			       .context = context,
			       .flags = flags,
			       .inode = inode_get(inode),
			       .references = 1 };
	list_init(&file->watches);
	open_files++;
	return file;
}

static int allocation_error(void)
{
	return open_files == OPEN_FILE_LIMIT ? -ENFILE : -ENOMEM;
}

static void discard(struct file *file)
{
	inode_put(file->inode);
	kfree(file);
	open_files--;
}

struct file *file_create(const struct file_ops *ops, void *context, unsigned flags)
{
	return allocate(&anonymous_inode, ops, context, flags);
}

int file_create_of_type(uint32_t type, const struct file_ops *ops, unsigned flags,
			struct file **file)
{
	struct inode *inode = inode_create(type | 0777);

	if (!inode)
		return -ENOMEM;
	*file = allocate(inode, ops, NULL, flags);
	inode_put(inode);
	return *file ? 0 : allocation_error();
}

int fd_create(const struct file_ops *ops, void *context, struct poll_source *source, unsigned flags)
{
	struct file *file = file_create(ops, context, flags);

	if (!file) {
		ops->release(&(struct file){ .context = context });
		return allocation_error();
	}
	file->source = source;
	return fd_install_new(file, flags & O_CLOEXEC);
}

void file_free_context(struct file *file)
{
	kfree(file->context);
}

void file_put(struct file *file)
{
	if (--file->references) {
		if (file->references == file->in_flight && inode_is(file->inode, S_IFSOCK))
			rights_collect_garbage();
		return;
	}
	epoll_forget(file);
	lock_drop_all(file->inode, file);
	if (file->ops->release)
		file->ops->release(file);
	discard(file);
}

static int check_access(const struct file *file)
{
	const struct inode *inode = file->inode;

	if (file->flags & O_PATH)
		return 0;
	if (file->flags & O_DIRECTORY)
		return file->flags & (O_ACCMODE | O_CREAT | O_TRUNC) ? -EISDIR : 0;
	if (inode_is(inode, S_IFLNK))
		return -ELOOP;
	if (!file->ops)
		return -ENXIO;
	if (inode_is(inode, S_IFREG) && ((file_may_read(file) && !file->ops->read) ||
					 (file_may_write(file) && !file->ops->write)))
		return -EACCES;
	return 0;
}

int file_open_inode(struct inode *inode, unsigned flags, struct file **opened)
{
	const struct file_ops *ops = flags & O_DIRECTORY ? &dir_ops : inode->ops;
	struct file *file = allocate(inode, flags & O_PATH ? &no_ops : ops, inode->context, flags);

	if (!file)
		return allocation_error();

	int error = check_access(file);

	if (!error && file->ops->open)
		error = file->ops->open(file);
	if (error) {
		discard(file);
		return error;
	}
	*opened = file;
	return 0;
}

static int create_and_open(const struct path *path, unsigned flags, uint32_t mode,
			   struct file **file)
{
	int error = path->as_dir ? -EISDIR : path_check_creation(path);
	struct inode *inode;

	if (!error)
		error = path_create_regular(path, masked_permissions(mode), &inode);
	if (error)
		return error;
	error = file_open_inode(inode, flags, file);
	inode_put(inode);
	return error;
}

static int open_path(int dirfd, const char *pathname, unsigned flags, uint32_t mode,
		     struct file **file)
{
	if (flags & O_PATH)
		flags &= O_PATH | O_DIRECTORY | O_NOFOLLOW;
	if (flags & O_TMPFILE)
		return -EOPNOTSUPP;
	if ((flags & O_ACCMODE) == O_ACCMODE || (flags & O_CREAT && flags & O_DIRECTORY))
		return -EINVAL;

	bool exclusive = flags & O_CREAT && flags & O_EXCL;
	unsigned walk_flags = (flags & O_CREAT ? WALK_MAY_LACK : 0) |
			      (flags & O_NOFOLLOW || exclusive ? 0 : WALK_FOLLOW);
	struct path path;
	int error = path_walk(dirfd, pathname, walk_flags, &path);

	if (!error && !path.inode) {
		error = create_and_open(&path, flags, mode, file);
		if (error != -EEXIST || exclusive)
			return error;
		/* Another thread or the host has created the file meanwhile. */
		error = path_walk(dirfd, pathname, walk_flags & ~WALK_MAY_LACK, &path);
	}
	if (error)
		return error;
	if (exclusive)
		return -EEXIST;
	if (flags & O_DIRECTORY && !inode_can_be_entered(path.inode))
		return -ENOTDIR;
	if (path.as_dir || inode_is(path.inode, S_IFDIR))
		flags |= O_DIRECTORY;
	return file_open_inode(path.inode, flags, file);
}

int file_open(const char *path, unsigned flags, struct file **file)
{
	return open_path(AT_FDCWD, path, flags, 0600, file);
}

SYSCALL(openat, int dirfd, const char __user *path, unsigned flags, uint32_t mode)
{
	struct file *file;
	char *pathname;
	int error = path_copy(path, &pathname);

	if (!error)
		error = open_path(dirfd, pathname, flags, mode, &file);
	kfree(pathname);
	return error ? error : fd_install_new(file, flags & O_CLOEXEC);
}

SYSCALL(open, const char __user *path, unsigned flags, uint32_t mode)
{
	return sys_openat(AT_FDCWD, path, flags, mode);
}

SYSCALL(creat, const char __user *path, uint32_t mode)
{
	return sys_openat(AT_FDCWD, path, O_WRONLY | O_CREAT | O_TRUNC, mode);
}

/* On Linux the name is only a label for debugging, so it is not read here. */
SYSCALL(memfd_create, const char __user *name, unsigned flags)
{
	if (flags & ~(MFD_CLOEXEC | MFD_ALLOW_SEALING))
		return -EINVAL;

	struct inode *inode = inode_create_regular(0777, NULL, 0);
	struct file *file;

	if (!inode)
		return -ENOMEM;

	int error = file_open_inode(inode, O_RDWR, &file);

	inode_put(inode);
	return error ? error : fd_install_new(file, flags & MFD_CLOEXEC);
}
