/*
 * Path lookup. When a component has to be fetched from the host, the walk sleeps and then starts
 * again from the beginning. The final attempt does not sleep, so it sees a consistent tree.
 */
#include "kernel/fs/path.h"

#include "kernel/fs/9p/v9fs.h"
#include "kernel/fs/context.h"
#include "kernel/fs/publish.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"

#define TRY_LIMIT 4096 /* reached only if dentries are evicted as fast as they are fetched */

static void jump(struct path *path, struct inode *inode, bool as_dir)
{
	path->inode = inode;
	path->dentry = NULL;
	path->as_dir = as_dir;
}

static int start(int dirfd, const char *pathname, struct path *path)
{
	const struct fs_context *context = current_fs();

	path->dir = NULL;
	if (pathname[0] == '/' || !context) {
		jump(path, root_inode, true);
	} else if (dirfd == AT_FDCWD) {
		jump(path, context->cwd, true);
	} else {
		const struct file *file = fd_peek(context, dirfd);

		if (!file)
			return -EBADF;
		jump(path, file->inode, file->flags & O_DIRECTORY);
	}
	return 0;
}

static int make_missing_dir(struct path *path)
{
	int error = dentry_add_new(path->dir, path->name, inode_create(S_IFDIR | 0755));

	if (error)
		return error;
	path->inode = dentry_find(path->dir, path->name)->inode;
	return 0;
}

/* Walks one component of the path. */
static int step(struct path *path, const char *name, size_t length, unsigned walk_flags)
{
	int error = 0;

	if (!path->inode)
		error = walk_flags & WALK_MAKE_DIRS ? make_missing_dir(path) : -ENOENT;
	if (error)
		return error;

	struct inode *dir = path->inode;
	bool gets_first_child = walk_flags & WALK_MAKE_DIRS && dir->sealed;

	if (!inode_can_be_entered(dir) && !gets_first_child)
		return -ENOTDIR;
	if (length >= NAME_BYTES)
		return -ENAMETOOLONG;
	memcpy(path->name, name, length);
	path->name[length] = '\0';
	path->dir = dir;

	if (!strcmp(path->name, ".") || !strcmp(path->name, "..")) {
		jump(path, length == 1 ? dir : inode_parent(dir), true);
		return path->inode ? 0 : -ENOENT;
	}
	if (dir->populate)
		dir->populate(dir);
	error = dir->backing ? v9fs_lookup(dir, path->name, path->walk) : 0;
	if (error)
		return error;
	path->dentry = dentry_find(dir, path->name);
	path->inode = path->dentry ? path->dentry->inode : NULL;
	path->as_dir = false;
	return 0;
}

/* Moves to the directory from which a symbolic link is resolved, and returns its target. */
static const char *enter_link(struct path *path)
{
	struct inode *link = path->inode;

	if (link->follow)
		jump(path, link->follow(link), false);
	else
		jump(path, link->target[0] == '/' ? root_inode : path->dir, true);
	return link->target;
}

static const char *skip_slashes(const char *pathname)
{
	while (*pathname == '/')
		pathname++;
	return pathname;
}

static bool follows_link(const char *rest, unsigned walk_flags)
{
	if (walk_flags & WALK_NAME)
		return *skip_slashes(rest);
	return *rest || walk_flags & WALK_FOLLOW;
}

static int walk(const char *pathname, unsigned walk_flags, struct path *path)
{
	const char *pending[MAXSYMLINKS]; /* the rest of each path that a link interrupted */
	size_t depth = 0, links = 0;

	while (*pathname || depth) {
		if (!*pathname)
			pathname = pending[--depth];
		if (*pathname == '/') {
			pathname = skip_slashes(pathname);
			path->as_dir = true;
			continue;
		}

		const char *name = pathname;

		while (*pathname && *pathname != '/')
			pathname++;

		int error = step(path, name, (size_t)(pathname - name), walk_flags);

		if (error)
			return error;
		if (!path->inode || !inode_is(path->inode, S_IFLNK) ||
		    !(depth || follows_link(pathname, walk_flags)))
			continue;
		if (links++ == MAXSYMLINKS)
			return -ELOOP;
		if (*pathname)
			pending[depth++] = pathname;
		pathname = enter_link(path);
		if (!path->inode)
			return -ENOENT;
	}
	return 0;
}

/* Returns -EAGAIN if it slept, in which case the caller must try again. */
static int try_walk(int dirfd, const char *pathname, unsigned walk_flags, struct path *path)
{
	if (!*pathname && !(walk_flags & WALK_MAY_BE_EMPTY))
		return -ENOENT;

	int error = start(dirfd, pathname, path);

	if (!error)
		error = walk(pathname, walk_flags, path);
	if (error)
		return error;
	if (!path->inode)
		return walk_flags & WALK_MAY_LACK ? 0 : -ENOENT;
	if (path->as_dir && !(walk_flags & WALK_NAME) && !inode_can_be_entered(path->inode))
		return -ENOTDIR;
	return walk_flags & WALK_TO_REMOVE && path->inode->backing ? v9fs_find_a_child(path->inode)
								   : 0;
}

int path_walk_all(const struct walk_request *requests, size_t count)
{
	uint64_t number = v9fs_begin_walk();
	int error = -EAGAIN;

	for (unsigned tries = 0; error == -EAGAIN && tries < TRY_LIMIT; tries++) {
		error = 0;
		for (const struct walk_request *request = requests;
		     request < requests + count && !error; request++) {
			request->path->walk = number;
			error = try_walk(request->dirfd, request->pathname, request->walk_flags,
					 request->path);
		}
	}
	return error == -EAGAIN ? -ENOMEM : error;
}

int path_walk(int dirfd, const char *pathname, unsigned walk_flags, struct path *path)
{
	return path_walk_all(&(struct walk_request){ dirfd, pathname, walk_flags, path }, 1);
}

int path_copy(const char __user *from, char **pathname)
{
	*pathname = kmalloc(PATH_BYTES);
	if (!*pathname)
		return -ENOMEM;

	ssize_t length = copy_string_from_user(*pathname, from, PATH_BYTES);

	return length < 0 ? (int)length : 0;
}

int path_from_user(int dirfd, const char __user *pathname, unsigned walk_flags, struct path *path)
{
	char *copy;
	int error = path_copy(pathname, &copy);

	if (!error)
		error = path_walk(dirfd, copy, walk_flags, path);
	kfree(copy);
	return error;
}

int path_check_creation(const struct path *path)
{
	if (path->inode)
		return -EEXIST;
	if (!inode_parent(path->dir))
		return -ENOENT;
	if (path->dir->sealed && !may_fake_in(path->dir))
		return -EACCES;
	return inode_quota_exceeded() ? -ENOSPC : 0;
}

int path_create_regular(const struct path *path, uint32_t permissions, struct inode **inode)
{
	if (share_of(path->dir))
		return share_create(path->dir, path->name, permissions, inode);
	*inode = inode_create_regular(permissions, NULL, 0);

	int error = dentry_add_new(path->dir, path->name, *inode);

	if (!error)
		inode_get(*inode);
	return error;
}
