/* Lists a folder that has a remote: the host's names that show, and then those made in memory. */
#include "kernel/fs/9p/backing.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"

#define FIRST_CAPACITY_BYTES (KIB - 32)
#define TYPE_UNKNOWN S_IFMT

struct snapshot {
	size_t used_bytes, capacity_bytes;
	char names[];
};

static size_t listed_bytes(const char *text)
{
	return ROUND_UP(offsetof(struct listed, text) + strlen(text) + 1, sizeof(uint64_t));
}

struct listed *snapshot_next(const struct snapshot *snapshot, const struct listed *name)
{
	size_t at = name ? (size_t)((const char *)name - snapshot->names) + listed_bytes(name->text)
			 : 0;

	return at < snapshot->used_bytes ? (struct listed *)(snapshot->names + at) : NULL;
}

static int grow(struct snapshot **snapshot)
{
	struct snapshot *old = *snapshot;
	size_t capacity_bytes = old ? 2 * old->capacity_bytes : FIRST_CAPACITY_BYTES;
	struct snapshot *new =
		memory_can_spare(capacity_bytes) ? kmalloc(sizeof(*new) + capacity_bytes) : NULL;

	if (!new)
		return -ENOMEM;
	if (old)
		memcpy(new, old, sizeof(*old) + old->used_bytes);
	new->capacity_bytes = capacity_bytes;
	kfree(old);
	*snapshot = new;
	return 0;
}

static int append(void *context, const char *text, uint32_t type, uint64_t number)
{
	struct snapshot **snapshot = context;
	size_t bytes = listed_bytes(text);

	if (bytes > (*snapshot)->capacity_bytes - (*snapshot)->used_bytes && grow(snapshot))
		return -ENOMEM;

	struct listed *name = (struct listed *)((*snapshot)->names + (*snapshot)->used_bytes);

	name->number = number;
	name->type = type ? type : TYPE_UNKNOWN;
	memcpy(name->text, text, strlen(text) + 1);
	(*snapshot)->used_bytes += bytes;
	return 0;
}

/* The caller holds the folder, and frees the snapshot even after an error. */
static int list_host(struct inode *dir, struct snapshot **snapshot)
{
	struct backing_file *backing = dir->backing;
	struct p9_qid identity;
	struct p9_fid *fid = NULL;

	*snapshot = NULL;
	if (grow(snapshot))
		return -ENOMEM;
	if (!inode_parent(dir))
		return 0;
	mutex_lock(&backing->mount->lock);

	int error = backing_connect(backing);

	mutex_unlock(&backing->mount->lock);
	if (!error)
		error = p9_walk(backing->fid, NULL, &fid);
	if (!error)
		error = p9_open(fid, false, &identity);
	if (!error)
		error = p9_readdir(fid, append, snapshot);
	p9_clunk_later(fid);
	/* What the host has removed has no names. */
	return error == -ENOENT ? 0 : error;
}

static int look_up(struct inode *dir, const char *name)
{
	int error = v9fs_lookup(dir, name, v9fs_begin_walk());

	return error == -EAGAIN ? 0 : error;
}

/* Decides whether one of the host's names shows. Its type is enough, unless its mode counts. */
static int sift(struct inode *dir, struct listed *name)
{
	bool ask =
		name->type == TYPE_UNKNOWN || (dir->backing->mount->hides && name->type != S_IFLNK);
	int error = ask ? look_up(dir, name->text) : 0;
	const struct dentry *dentry = dentry_find_or_negative(dir, name->text);

	if (dentry && !dentry_is_cached(dentry)) {
		name->type = 0;
	} else if (dentry && (ask || !share_of(dir))) {
		name->type = dentry->inode ? dentry->inode->mode & S_IFMT : 0;
		name->number = dentry->inode ? v9fs_inode_number(dentry->inode) : 0;
	} else if (name->type != S_IFREG && name->type != S_IFDIR && name->type != S_IFLNK) {
		name->type = 0;
	}
	return error == -EOVERFLOW ? 0 : error;
}

int v9fs_list(struct inode *dir, struct snapshot **snapshot)
{
	int error = list_host(inode_get(dir), snapshot);

	for (struct listed *name = NULL; !error && (name = snapshot_next(*snapshot, name));)
		error = sift(dir, name);
	list_for_each(dentry, &dir->children, struct dentry, in_dir)
		if (!error && !dentry_is_cached(dentry))
			error = append(snapshot, dentry->name, dentry->inode->mode & S_IFMT,
				       v9fs_inode_number(dentry->inode));
	if (error)
		kfree(*snapshot);
	inode_put(dir);
	return error;
}

int v9fs_find_a_child(struct inode *inode)
{
	struct snapshot *snapshot;

	if (!inode_is(inode, S_IFDIR) || share_of(inode) || inode->backing->emptied ||
	    !list_empty(&inode->children))
		return 0;

	int error = list_host(inode_get(inode), &snapshot);

	for (struct listed *name = NULL;
	     !error && list_empty(&inode->children) && (name = snapshot_next(snapshot, name));)
		error = look_up(inode, name->text);
	inode->backing->emptied = !error && list_empty(&inode->children);
	kfree(snapshot);
	inode_put(inode);
	return error ? error : -EAGAIN;
}
