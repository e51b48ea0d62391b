/* The system calls that work on names: mkdir, mknod, symlink, readlink, unlink, link and rename. */
#include "kernel/fs/9p/v9fs.h"
#include "kernel/fs/context.h"
#include "kernel/fs/path.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/syscall/syscall.h"

#define RENAME_NOREPLACE 1

#define WALK_NEW_NAME (WALK_NAME | WALK_MAY_LACK)

static int check_new_name(const struct path *path, bool for_dir)
{
	int error = path_check_creation(path);

	return !error && path->as_dir && !for_dir ? -ENOENT : error;
}

static int find_new_name(int dirfd, const char __user *pathname, bool for_dir, struct path *path)
{
	int error = path_from_user(dirfd, pathname, WALK_NEW_NAME, path);

	return error ? error : check_new_name(path, for_dir);
}

SYSCALL(mkdirat, int dirfd, const char __user *pathname, uint32_t mode)
{
	struct path path;
	int error = find_new_name(dirfd, pathname, true, &path);

	if (error)
		return error;
	if (share_of(path.dir))
		return share_mkdir(path.dir, path.name, masked_permissions(mode));
	return dentry_add_new(path.dir, path.name,
			      inode_create(S_IFDIR | masked_permissions(mode)));
}

SYSCALL(mkdir, const char __user *pathname, uint32_t mode)
{
	return sys_mkdirat(AT_FDCWD, pathname, mode);
}

/* Only drivers create devices. FIFOs and sockets stay in the guest's memory, even in a share. */
SYSCALL(mknodat, int dirfd, const char __user *pathname, uint32_t mode)
{
	uint32_t type = mode & S_IFMT, permissions = masked_permissions(mode);
	struct path path;
	struct inode *inode;
	int error = find_new_name(dirfd, pathname, false, &path);

	if (error)
		return error;
	if (type == S_IFIFO || type == S_IFSOCK)
		return dentry_add_new(path.dir, path.name, inode_create(type | permissions));
	if (type && type != S_IFREG)
		return -EPERM;
	error = path_create_regular(&path, permissions, &inode);
	if (!error)
		inode_put(inode);
	return error;
}

SYSCALL(mknod, const char __user *pathname, uint32_t mode)
{
	return sys_mknodat(AT_FDCWD, pathname, mode);
}

SYSCALL(symlinkat, const char __user *target, int dirfd, const char __user *pathname)
{
	struct path path;
	char *copy;
	int error = path_copy(target, &copy);

	if (!error)
		error = *copy ? find_new_name(dirfd, pathname, false, &path) : -ENOENT;
	if (!error && share_of(path.dir))
		error = share_symlink(path.dir, path.name, copy);
	else if (!error)
		error = dentry_add_new(path.dir, path.name, inode_create_link(copy, strlen(copy)));
	kfree(copy);
	return error;
}

SYSCALL(symlink, const char __user *target, const char __user *pathname)
{
	return sys_symlinkat(target, AT_FDCWD, pathname);
}

/* Writes at most PATH_BYTES. Returns the length or an errno. */
static ssize_t read_link(struct inode *link, char *to)
{
	if (!link->follow)
		return snprintf(to, PATH_BYTES, "%s", link->target);

	const struct inode *inode = link->follow(link);

	if (!inode)
		return -ENOENT;
	if (inode_parent(inode))
		return inode_path(inode, to, PATH_BYTES);

	const char *kind = inode_is(inode, S_IFIFO)    ? "pipe"
			   : inode_is(inode, S_IFSOCK) ? "socket"
						       : "unnamed";

	return snprintf(to, PATH_BYTES, "%s:[%lu]", kind, inode->ino);
}

SYSCALL(readlinkat, int dirfd, const char __user *pathname, char __user *to, int size)
{
	struct path path;
	int error = size > 0 ? path_from_user(dirfd, pathname, 0, &path) : -EINVAL;

	if (error)
		return error;
	if (!inode_is(path.inode, S_IFLNK))
		return -EINVAL;

	char *target = kmalloc(PATH_BYTES);
	ssize_t length = target ? read_link(path.inode, target) : -ENOMEM;

	length = MIN(length, size);
	if (length > 0)
		error = copy_to_user(to, target, length);
	kfree(target);
	return error ? error : length;
}

SYSCALL(readlink, const char __user *pathname, char __user *to, int size)
{
	return sys_readlinkat(AT_FDCWD, pathname, to, size);
}

/* Checks that a program may remove this name. `dir` says whether it expects a directory. */
static int check_removal(const struct path *path, bool dir)
{
	bool is_dir = inode_is(path->inode, S_IFDIR);

	if (is_dir && !dir)
		return -EISDIR;
	if (!is_dir && (dir || path->as_dir))
		return -ENOTDIR;
	if (!path->dentry)
		return -EBUSY;
	return path->inode->published ? -EPERM : 0;
}

/* In a share, cached dentries may be out of date. They do not count, and the host decides. */
static bool has_children(struct inode *inode)
{
	dir_for_each_child(dentry, inode)
		if (!share_of(dentry->inode) || !dentry_is_cached(dentry))
			return true;
	return false;
}

SYSCALL(unlinkat, int dirfd, const char __user *pathname, unsigned flags)
{
	struct path path;
	unsigned walk_flags = WALK_NAME | (flags ? WALK_TO_REMOVE : 0);
	int error = flags & ~AT_REMOVEDIR ? -EINVAL
					  : path_from_user(dirfd, pathname, walk_flags, &path);

	if (!error)
		error = check_removal(&path, flags);
	if (error)
		return error;
	if (has_children(path.inode))
		return -ENOTEMPTY;
	if (share_of(path.inode))
		return share_unlink(path.dir, path.name, flags);
	dentry_remove(path.dentry);
	return 0;
}

SYSCALL(unlink, const char __user *pathname)
{
	return sys_unlinkat(AT_FDCWD, pathname, 0);
}

SYSCALL(rmdir, const char __user *pathname)
{
	return sys_unlinkat(AT_FDCWD, pathname, AT_REMOVEDIR);
}

/* Both paths are copied before either is walked, because a copy may sleep. */
static int walk_old_and_new(int old_dirfd, const char __user *old_pathname, unsigned old_walk_flags,
			    int new_dirfd, const char __user *new_pathname, struct path *old,
			    struct path *new)
{
	char *old_copy, *new_copy = NULL;
	int error = path_copy(old_pathname, &old_copy);

	if (!error)
		error = path_copy(new_pathname, &new_copy);
	if (!error) {
		const struct walk_request requests[] = {
			{ old_dirfd, old_copy, old_walk_flags, old },
			{ new_dirfd, new_copy, WALK_NEW_NAME | WALK_TO_REMOVE, new },
		};

		error = path_walk_all(requests, ARRAY_SIZE(requests));
	}
	kfree(old_copy);
	kfree(new_copy);
	return error;
}

/*
 * Whether a link or rename would cross file systems. Each share is a file system of its own. FIFOs
 * and sockets exist only in memory, so they can go anywhere except over a share's file.
 */
static bool crosses_mounts(const struct inode *inode, const struct path *to)
{
	if (inode_is(inode, S_IFIFO) || inode_is(inode, S_IFSOCK))
		return to->inode && share_of(to->inode);
	return share_of(inode) != share_of(to->dir);
}

SYSCALL(linkat, int old_dirfd, const char __user *old_pathname, int new_dirfd,
	const char __user *new_pathname, unsigned flags)
{
	struct path old, new;

	if (flags & ~AT_SYMLINK_FOLLOW)
		return -EINVAL;

	int error = walk_old_and_new(old_dirfd, old_pathname, flags ? WALK_FOLLOW : 0, new_dirfd,
				     new_pathname, &old, &new);

	if (!error)
		error = check_new_name(&new, false);
	if (error)
		return error;
	if (inode_is(old.inode, S_IFDIR))
		return -EPERM;
	if (old.inode->published || crosses_mounts(old.inode, &new))
		return -EXDEV;
	if (!inode_parent(old.inode))
		return -ENOENT;
	if (share_of(old.inode))
		return share_link(new.dir, new.name, old.inode);
	/*
	 * The first name must not be evicted now, or it would come back from the host as another
	 * inode.
	 */
	old.inode->altered = true;
	return dentry_add(new.dir, new.name, old.inode);
}

SYSCALL(link, const char __user *old_pathname, const char __user *new_pathname)
{
	return sys_linkat(AT_FDCWD, old_pathname, AT_FDCWD, new_pathname, 0);
}

static int check_rename(const struct path *old, const struct path *new)
{
	bool dir = inode_is(old->inode, S_IFDIR);
	int error = check_removal(old, dir);

	if (!error)
		error = new->inode ? check_removal(new, dir) : check_new_name(new, dir);
	if (error || old->inode == new->inode)
		return error;
	if (inode_contains(old->inode, new->dir))
		return -EINVAL;
	if (crosses_mounts(old->inode, new))
		return -EXDEV;
	if (!new->inode)
		return 0;
	return has_children(new->inode) ? -ENOTEMPTY : 0;
}

SYSCALL(renameat2, int old_dirfd, const char __user *old_pathname, int new_dirfd,
	const char __user *new_pathname, unsigned flags)
{
	struct path old, new;

	if (flags & ~RENAME_NOREPLACE)
		return -EINVAL;

	int error = walk_old_and_new(old_dirfd, old_pathname, WALK_NAME, new_dirfd, new_pathname,
				     &old, &new);

	if (!error)
		error = flags && new.inode ? -EEXIST : check_rename(&old, &new);
	if (error || old.inode == new.inode)
		return error;
	if (share_of(old.inode))
		return share_rename(old.dir, old.name, new.dir, new.name);

	/* The one step that can fail comes first. */
	error = dentry_add(new.dir, new.name, old.inode);
	if (error)
		return error;
	if (new.dentry)
		dentry_remove(new.dentry);
	dentry_remove(old.dentry);
	return 0;
}

SYSCALL(renameat, int old_dirfd, const char __user *old_pathname, int new_dirfd,
	const char __user *new_pathname)
{
	return sys_renameat2(old_dirfd, old_pathname, new_dirfd, new_pathname, 0);
}

SYSCALL(rename, const char __user *old_pathname, const char __user *new_pathname)
{
	return sys_renameat2(AT_FDCWD, old_pathname, AT_FDCWD, new_pathname, 0);
}
