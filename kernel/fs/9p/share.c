/*
 * Changes to names and attributes in a share. Each is made on the host first. A new name needs no
 * dentry, because the next path walk asks the host again. After an unlink or a rename the dentries
 * are updated, for the programs that have the inode open.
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

static uint32_t without_setid(uint32_t permissions)
{
	return permissions & S_IALLUGO & ~S_ISUGID;
}

/* Keeps the fid that created the file, because it can write whatever the file's mode says. */
static int open_created(struct inode *dir, const char *name, struct p9_fid **open_fid,
			struct inode **inode)
{
	int error = v9fs_revalidate(dir, name);
	const struct dentry *dentry = dentry_find(dir, name);

	if (error)
		return error;
	if (!dentry || !dentry->inode->shmem || !dentry->inode->backing)
		return -ESTALE;
	*inode = inode_get(dentry->inode);
	mutex_lock(&(*inode)->backing->cache.lock);
	backing_set_open_fid((*inode)->backing, *open_fid, true);
	mutex_unlock(&(*inode)->backing->cache.lock);
	*open_fid = NULL;
	return 0;
}

int share_create(struct inode *dir, const char *name, uint32_t permissions, struct inode **inode)
{
	struct p9_fid *open_fid = NULL;
	int error = begin(dir);

	backing_limit_open_files();
	if (!error)
		error = p9_walk(dir->backing->fid, NULL, &open_fid);
	if (!error)
		error = p9_create(open_fid, name, without_setid(permissions));
	if (!error)
		error = open_created(dir, name, &open_fid, inode);
	p9_clunk_later(open_fid);
	return end(dir, error);
}

int share_mkdir(struct inode *dir, const char *name, uint32_t permissions)
{
	int error = begin(dir);

	if (!error)
		error = p9_mkdir(dir->backing->fid, name, without_setid(permissions));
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
	/* An open file needs the new name's fid in case its old name is removed. */
	if (!error && inode->backing->open_fid)
		v9fs_revalidate(dir, name);
	inode_put(inode);
	return end(dir, error);
}

/* After an unlink, points the inode's fid at another of its names, if one is cached. */
static void use_other_name(const struct inode *inode)
{
	const struct dentry *dentry = list_first(&inode->aliases, struct dentry, in_inode);
	char name[NAME_BYTES];

	if (!dentry)
		return;

	struct inode *dir = inode_get(dentry->dir);

	snprintf(name, sizeof(name), "%s", dentry->name);
	v9fs_revalidate(dir, name);
	inode_put(dir);
}

/* Updates the dentry and the inode after the host has removed or replaced this name. */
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
		/* The host frees the disk space only when the file is closed. */
		p9_flush_clunks(dir->backing->fid->server);
	}
	return end(dir, error);
}

/*
 * Moves the dentry after a rename; the server has updated the fids itself. If the dentry cannot be
 * moved it is dropped, and the next walk finds the file under its new name.
 */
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

/*
 * The server sets attributes by path, so first check that the path still leads to this file. An
 * unlinked file has no path, and nobody on the host can see its attributes.
 */
static int set_attributes(struct inode *inode, unsigned valid, const struct p9_stat *wanted)
{
	struct p9_stat present;
	int error = begin(inode);

	if (inode->backing->removed && !inode->backing->nlink)
		return end(inode, 0);
	if (!error)
		error = backing_check(inode->backing, &present);
	if (!error)
		error = p9_setattr(inode->backing->fid, valid, wanted);
	return end(inode, error);
}

int share_chmod(struct inode *inode, uint32_t permissions)
{
	struct p9_stat stat = { .mode = without_setid(permissions) };
	int error = set_attributes(inode_get(inode), P9_SETATTR_MODE, &stat);

	if (!error)
		inode->mode = (inode->mode & S_IFMT) | stat.mode;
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
	struct p9_stat stat = { 0 };
	unsigned valid =
		choose_time(times[0], &stat.atime, P9_SETATTR_ATIME, P9_SETATTR_ATIME_GIVEN) |
		choose_time(times[1], &stat.mtime, P9_SETATTR_MTIME, P9_SETATTR_MTIME_GIVEN);

	return set_attributes(inode, valid, &stat);
}

int share_statfs(struct inode *inode, struct p9_statfs *statfs)
{
	int error = begin(inode);

	if (!error)
		error = p9_statfs(inode->backing->mount->root_fid, statfs);
	return end(inode, error);
}
