/*
 * Changing names and modes in a share. The host does it first. A new name needs no entry, as the
 * next walk asks again; one that goes or moves takes its node along, for those who have it open.
 */
#include "kernel/fs/9p/backing.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"

static int begin(struct inode *inode)
{
	mutex_lock(&inode_get(inode)->backing->mount->lock);
	return backing_connect(inode->backing);
}

static int end(struct inode *inode, int error)
{
	mutex_unlock(&inode->backing->mount->lock);
	inode_put(inode);
	return error;
}

static uint32_t allowed(uint32_t permissions)
{
	return permissions & S_IALLUGO & ~MODE_SET_IDS;
}

/* The handle that made it can write, whatever its mode says. */
static int take_created(struct inode *dir, const char *name, struct p9_fid **handle,
			struct inode **inode)
{
	int error = v9fs_ask(dir, name);
	const struct dentry *dentry = dentry_find(dir, name);

	if (error)
		return error;
	if (!dentry || !dentry->inode->shmem || !dentry->inode->backing)
		return -ESTALE;
	*inode = inode_get(dentry->inode);
	mutex_lock(&(*inode)->backing->cache.lock);
	backing_set_handle((*inode)->backing, *handle, true);
	mutex_unlock(&(*inode)->backing->cache.lock);
	*handle = NULL;
	return 0;
}

int share_create(struct inode *dir, const char *name, uint32_t permissions, struct inode **inode)
{
	struct p9_fid *handle = NULL;
	int error = begin(dir);

	backing_make_room_for_handle();
	if (!error)
		error = p9_walk(dir->backing->fid, NULL, &handle);
	if (!error)
		error = p9_create(handle, name, allowed(permissions));
	if (!error)
		error = take_created(dir, name, &handle, inode);
	p9_clunk_later(handle);
	return end(dir, error);
}

int share_mkdir(struct inode *dir, const char *name, uint32_t permissions)
{
	int error = begin(dir);

	if (!error)
		error = p9_mkdir(dir->backing->fid, name, allowed(permissions));
	return end(dir, error);
}

int share_symlink(struct inode *dir, const char *name, const char *target)
{
	int error = begin(dir);

	if (!error)
		error = p9_symlink(dir->backing->fid, name, target);
	return end(dir, error);
}

int share_link(struct inode *dir, const char *name, struct inode *inode)
{
	inode_get(inode);

	int error = begin(dir);

	if (!error)
		error = p9_link(dir->backing->fid, name, inode->backing->fid);
	inode->backing->nlink += !error;
	/* An open file may come to depend on its new name. */
	if (!error && inode->backing->handle)
		v9fs_ask(dir, name);
	inode_put(inode);
	return end(dir, error);
}

/* Gives a file that has lost a name the fid of another, if the tree has one. */
static void use_other_name(const struct inode *inode)
{
	const struct dentry *dentry = list_first(&inode->aliases, struct dentry, in_inode);
	char name[NAME_BYTES];

	if (!dentry)
		return;

	struct inode *dir = inode_get(dentry->dir);

	snprintf(name, sizeof(name), "%s", dentry->name);
	v9fs_ask(dir, name);
	inode_put(dir);
}

/* The host has taken this name from whatever had it. */
static void remove_name(struct inode *dir, const char *name)
{
	struct dentry *dentry = dentry_find(dir, name);

	if (!dentry)
		return;

	struct inode *inode = inode_get(dentry->inode);

	dentry_remove_with_children(dentry);
	if (share_of(inode)) {
		inode->backing->removed = true;
		inode->backing->nlink -= MIN(inode->backing->nlink, 1);
		use_other_name(inode);
	}
	inode_put(inode);
}

int share_unlink(struct inode *dir, const char *name, bool is_dir)
{
	int error = begin(dir);

	if (!error)
		error = p9_unlinkat(dir->backing->fid, name, is_dir);
	if (!error) {
		remove_name(dir, name);
		/* The host's disk gains the room only when the file is closed. */
		p9_flush_clunks(dir->backing->fid->server);
	}
	return end(dir, error);
}

/* The server has moved the fids. A node that cannot follow is found again by its new name. */
static void move_name(struct inode *dir, const char *name, struct inode *new_dir,
		      const char *new_name)
{
	if (dentry_find(dir, name) == dentry_find(new_dir, new_name))
		return;
	remove_name(new_dir, new_name);

	struct dentry *old = dentry_find(dir, name), *new = NULL;

	if (!old)
		return;
	if (dentry_is_cached(old) && inode_parent(new_dir) && !inode_contains(old->inode, new_dir))
		new = dentry_cache(new_dir, new_name, old->inode);
	if (new) {
		new->checked = 0;
		dentry_drop(old);
	} else {
		dentry_remove_with_children(old);
	}
}

int share_rename(struct inode *dir, const char *name, struct inode *new_dir, const char *new_name)
{
	inode_get(new_dir);

	int error = begin(dir);

	if (!error)
		error = backing_connect(new_dir->backing);
	if (!error)
		error = p9_renameat(dir->backing->fid, name, new_dir->backing->fid, new_name);
	if (!error)
		move_name(dir, name, new_dir, new_name);
	inode_put(new_dir);
	return end(dir, error);
}

/* The server goes by the path, which may lead to another file by now. Nobody sees a removed one. */
static int set_status(struct inode *inode, unsigned what, const struct p9_stat *wanted)
{
	struct p9_stat present;
	int error = begin(inode);

	if (inode->backing->removed && !inode->backing->nlink)
		return end(inode, 0);
	if (!error)
		error = backing_check(inode->backing, &present);
	if (!error)
		error = p9_setattr(inode->backing->fid, what, wanted);
	return end(inode, error);
}

int share_chmod(struct inode *inode, uint32_t permissions)
{
	struct p9_stat status = { .mode = allowed(permissions) };
	int error = set_status(inode_get(inode), P9_SET_MODE, &status);

	if (!error)
		inode->mode = (inode->mode & S_IFMT) | status.mode;
	inode_put(inode);
	return error;
}

static unsigned choose_time(struct timespec wanted, struct p9_time *time, unsigned to_now,
			    unsigned to_time)
{
	if (wanted.tv_nsec == UTIME_OMIT)
		return 0;
	if (wanted.tv_nsec == UTIME_NOW)
		return to_now;
	*time = (struct p9_time){ wanted.tv_sec, wanted.tv_nsec };
	return to_time;
}

int share_set_times(struct inode *inode, const struct timespec times[2])
{
	struct p9_stat status = { 0 };
	unsigned what =
		choose_time(times[0], &status.atime, P9_SET_ACCESSED_TO_NOW, P9_SET_ACCESSED) |
		choose_time(times[1], &status.mtime, P9_SET_MODIFIED_TO_NOW, P9_SET_MODIFIED);

	return set_status(inode, what, &status);
}

int share_statfs(struct inode *inode, struct p9_statfs *space)
{
	int error = begin(inode);

	if (!error)
		error = p9_statfs(inode->backing->mount->top, space);
	return end(inode, error);
}
