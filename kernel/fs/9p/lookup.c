/* Looking names up on the host, and the dentry cache that holds the answers, negative ones too. */
#include "kernel/fs/9p/backing.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/page.h"

/* A dentry with its inode takes about 800 bytes. */
#define MEMORY_BYTES_PER_DENTRY (24 * KIB)
#define MAX_DENTRIES 16384
/* A lookup examines only so many dentries for eviction, as the cache may be full of ones in use. */
#define TRIM_BATCH 64

static uint64_t last_walk;

uint64_t v9fs_begin_walk(void)
{
	return ++last_walk;
}

/* Whether the dentry is unused, and could be fetched from the host again without loss. */
static bool can_be_evicted(const struct dentry *dentry)
{
	const struct inode *inode = dentry->inode;

	return !inode ||
	       (inode_is_idle(inode) && !inode->children && (!inode->altered || share_of(inode)));
}

static void touch(struct dentry *dentry)
{
	list_remove(&dentry->in_cache);
	list_append(&cached_dentries, &dentry->in_cache);
}

void v9fs_trim(size_t keep, size_t max_examined)
{
	for (; max_examined && cached_dentry_count > keep; max_examined--) {
		struct dentry *dentry = list_first(&cached_dentries, struct dentry, in_cache);

		if (can_be_evicted(dentry))
			dentry_drop(dentry);
		else
			touch(dentry);
	}
}

/* Whether this is a directory of the initramfs that may have to be merged with one of the host. */
static bool may_merge(const struct dentry *dentry)
{
	const struct inode *inode = dentry->inode;

	return !dentry->checked && inode && inode_is(inode, S_IFDIR) && !inode->backing &&
	       !inode->published;
}

static bool is_up_to_date(const struct dentry *dentry, uint64_t walk)
{
	if (!dentry)
		return false;
	if (!dentry_is_cached(dentry))
		return !may_merge(dentry);
	if (dentry->inode && dentry->inode->backing->stale && !dentry->inode->altered)
		return false;
	return dentry->checked >= walk;
}

static void merge(struct dentry *dentry, struct inode *fetched)
{
	struct inode *dir = dentry->inode;

	dentry->checked = ALWAYS;
	if (!fetched || !inode_is(fetched, S_IFDIR))
		return;
	dir->mtime = fetched->mtime;
	dir->altered = true;
	dir->backing = fetched->backing;
	dir->backing->inode = dir;
	dir->backing->qid.path = 0;
	fetched->backing = NULL;
}

static void forget(struct dentry *dentry)
{
	dentry->shadows_host = false;
	if (dentry->inode)
		dentry_remove_with_children(dentry);
	else
		dentry_drop(dentry);
}

/*
 * Caches the host's answer. A program may have created or removed the name while the host was being
 * asked, and in that case the program's change wins.
 */
static int cache_result(struct inode *dir, const char *name, struct inode *fetched, uint64_t walk)
{
	struct dentry *dentry = dentry_find_or_negative(dir, name);
	bool shared = share_of(dir);

	if (dentry && !dentry_is_cached(dentry)) {
		if (may_merge(dentry))
			merge(dentry, fetched);
		return 0;
	}
	if (!inode_parent(dir))
		return 0;
	if (dentry)
		forget(dentry);
	v9fs_trim(MIN(memory_total_bytes() / MEMORY_BYTES_PER_DENTRY, MAX_DENTRIES), TRIM_BATCH);
	dentry = dentry_cache(dir, name, fetched);
	if (!dentry)
		return -ENOMEM;
	dentry->checked = shared ? walk : ALWAYS;
	dentry->shadows_host = fetched && !shared;
	return 0;
}

/*
 * Checks that a share's cached dentry is still right. Returns -ESTALE if it must be fetched again.
 */
static int revalidate(struct inode *dir, const char *name, uint64_t walk)
{
	struct dentry *dentry = dentry_find(dir, name);

	if (!dentry || !dentry_is_cached(dentry) || !share_of(dir))
		return -ESTALE;
	/* The fid of a file with hard links may belong to another of its names. */
	if (dentry->inode->backing->linked ||
	    (dentry->inode->shmem && dentry->inode->backing->nlink > 1))
		return -ESTALE;

	struct inode *inode = inode_get(dentry->inode);
	int error = backing_refresh(inode->backing);

	dentry = dentry_find(dir, name);
	if (!error && dentry && dentry->inode == inode)
		dentry->checked = walk;
	inode_put(inode);
	return error;
}

/*
 * All hard links to an open file in a share must lead to one inode. If there is one already, it
 * replaces `fetched` and takes over its fid.
 */
static struct inode *join_alias(struct inode *fetched)
{
	struct inode *alias = share_of(fetched) ? backing_find_alias(fetched->backing) : NULL;

	if (!alias)
		return fetched;

	struct backing_file *backing = inode_get(alias)->backing;
	struct p9_fid *fid = fetched->backing->fid;

	mutex_lock(&backing->cache.lock);
	fetched->backing->fid = backing->fid;
	backing->fid = fid;
	backing->removed = false;
	backing->linked = true;
	mutex_unlock(&backing->cache.lock);
	inode_put(fetched);
	backing_refresh(backing);
	return alias;
}

int v9fs_revalidate(struct inode *dir, const char *name)
{
	uint64_t walk = last_walk;
	struct inode *fetched;
	int error = revalidate(dir, name, walk);

	if (error != -ESTALE)
		return error;
	error = backing_fetch(dir->backing, name, &fetched);
	if (fetched)
		fetched = join_alias(fetched);
	if (!error)
		error = cache_result(dir, name, fetched, walk);
	if (fetched)
		inode_put(fetched);
	return error;
}

int v9fs_lookup(struct inode *dir, const char *name, uint64_t walk)
{
	struct dentry *dentry = dentry_find_or_negative(dir, name);
	struct v9fs_mount *mount = dir->backing->mount;
	int error = 0;

	/* A directory that has been removed stays empty. */
	if (is_up_to_date(dentry, walk) || !inode_parent(dir)) {
		if (dentry && dentry_is_cached(dentry))
			touch(dentry);
		return 0;
	}
	inode_get(dir);
	mutex_lock(&mount->lock);
	if (!is_up_to_date(dentry_find_or_negative(dir, name), walk))
		error = v9fs_revalidate(dir, name);
	mutex_unlock(&mount->lock);
	inode_put(dir);
	return error ? error : -EAGAIN;
}
