/* The cache of the host's names, which also holds those that do not exist. */
#include "kernel/fs/9p/backing.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/page.h"

/* A name with its node takes about 800 bytes. */
#define MEMORY_BYTES_PER_DENTRY (24 * KIB)
#define MAX_DENTRIES 16384
/* A lookup examines only so many dentries for eviction, as the cache may be full of ones in use. */
#define TRIM_BATCH 64

static uint64_t last_walk;

uint64_t v9fs_begin_walk(void)
{
	return ++last_walk;
}

/* Whether the host could give it again just as it is. */
static bool can_be_forgotten(const struct dentry *dentry)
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

		if (can_be_forgotten(dentry))
			dentry_drop(dentry);
		else
			touch(dentry);
	}
}

/* A folder of the initramfs, behind which the host may have one too. */
static bool may_merge(const struct dentry *dentry)
{
	const struct inode *inode = dentry->inode;

	return !dentry->checked && inode && inode_is(inode, S_IFDIR) && !inode->backing &&
	       !inode->published;
}

static bool is_known(const struct dentry *dentry, uint64_t walk)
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
	dentry->covers = false;
	if (dentry->inode)
		dentry_remove_with_children(dentry);
	else
		dentry_drop(dentry);
}

/* The tree may have changed while the host was asked, and what programs made of it counts. */
static int note(struct inode *dir, const char *name, struct inode *fetched, uint64_t walk)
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
	dentry->covers = fetched && !shared;
	return 0;
}

/* In a share. -ESTALE if the name has to be fetched anew. */
static int confirm(struct inode *dir, const char *name, uint64_t walk)
{
	struct dentry *dentry = dentry_find(dir, name);

	if (!dentry || !dentry_is_cached(dentry) || !share_of(dir))
		return -ESTALE;
	/* Its fid may stand for another of its names. */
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

/* The names of an open file in a share lead to one node, whose fid is that of the latest. */
static struct inode *join_twin(struct inode *fetched)
{
	struct inode *twin = share_of(fetched) ? backing_find_twin(fetched->backing) : NULL;

	if (!twin)
		return fetched;

	struct backing_file *backing = inode_get(twin)->backing;
	struct p9_fid *fid = fetched->backing->fid;

	mutex_lock(&backing->cache.lock);
	fetched->backing->fid = backing->fid;
	backing->fid = fid;
	backing->removed = false;
	backing->linked = true;
	mutex_unlock(&backing->cache.lock);
	inode_put(fetched);
	backing_refresh(backing);
	return twin;
}

int v9fs_ask(struct inode *dir, const char *name)
{
	uint64_t walk = last_walk;
	struct inode *fetched;
	int error = confirm(dir, name, walk);

	if (error != -ESTALE)
		return error;
	error = backing_fetch(dir->backing, name, &fetched);
	if (fetched)
		fetched = join_twin(fetched);
	if (!error)
		error = note(dir, name, fetched, walk);
	if (fetched)
		inode_put(fetched);
	return error;
}

int v9fs_lookup(struct inode *dir, const char *name, uint64_t walk)
{
	struct dentry *dentry = dentry_find_or_negative(dir, name);
	struct v9fs_mount *mount = dir->backing->mount;
	int error = 0;

	/* A folder that was removed stays empty. */
	if (is_known(dentry, walk) || !inode_parent(dir)) {
		if (dentry && dentry_is_cached(dentry))
			touch(dentry);
		return 0;
	}
	inode_get(dir);
	mutex_lock(&mount->lock);
	if (!is_known(dentry_find_or_negative(dir, name), walk))
		error = v9fs_ask(dir, name);
	mutex_unlock(&mount->lock);
	inode_put(dir);
	return error ? error : -EAGAIN;
}
