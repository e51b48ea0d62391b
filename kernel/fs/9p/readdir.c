/*
 * Listing a directory that has a backing file. The listing has the host's names that are visible in
 * the guest, followed by the names that exist only in the guest's memory.
 */
#include "kernel/fs/9p/backing.h"
#include "kernel/fs/9p/snapshot.h"
#include "kernel/lib/errno.h"

/*
 * Decides what it means that the host has nothing at a directory's path. The host may have renamed
 * the directory with all its files, so an empty listing could be wrong, and the result is -ESTALE.
 * It is never -ENOENT, which C libraries take for the end of a listing.
 */
static int handle_missing_dir(struct inode *dir)
{
	if (!inode_parent(dir))
		return 0; /* a program has removed it meanwhile */
	if (share_of(dir))
		return -ESTALE;
	/* A mount point, or a directory that the guest has changed, lives on in memory. */
	if (dir->altered)
		return 0;
	/* The next lookup drops a stale directory, and must not drop changed files with it. */
	dir->backing->stale = !dir->children;
	return -ESTALE;
}

/* The caller holds a reference to `dir`. */
static int list_host(struct inode *dir, struct snapshot *snapshot)
{
	struct backing_file *backing = dir->backing;
	struct p9_fid *fid = NULL;
	struct p9_qid qid;

	if (!inode_parent(dir))
		return 0;
	mutex_lock(&backing->mount->lock);

	int error = backing_connect(backing);

	mutex_unlock(&backing->mount->lock);
	if (!error)
		error = p9_walk(backing->fid, NULL, &fid);
	if (!error)
		error = p9_open(fid, false, &qid);
	if (!error)
		error = snapshot_read_host(snapshot, fid);
	p9_clunk_later(fid);
	return error == -ENOENT ? handle_missing_dir(dir) : error;
}

/* Makes sure that the dentry cache knows a name that the host has just listed. */
static int look_up(struct inode *dir, const char *name)
{
	int error = v9fs_lookup(dir, name, v9fs_begin_walk());

	return error == -EAGAIN ? 0 : error;
}

/* A negative dentry that was cached before the host created the file would hide it. */
static void drop_outdated_negative(struct inode *dir, const char *name)
{
	struct dentry *dentry = dentry_find_or_negative(dir, name);

	if (dentry && !dentry->inode && dentry_is_cached(dentry))
		dentry_drop(dentry);
}

/*
 * Hides one of the host's names if the guest must not see it, and otherwise corrects its type and
 * inode number. The host is asked about it only if its type is unknown or its permissions matter.
 */
static int filter_entry(struct inode *dir, struct snapshot_entry *entry)
{
	bool ask = entry->type == SNAPSHOT_TYPE_UNKNOWN ||
		   (dir->backing->mount->hides_private && entry->type != S_IFLNK);

	drop_outdated_negative(dir, entry->name);

	int error = ask ? look_up(dir, entry->name) : 0;
	const struct dentry *dentry = dentry_find_or_negative(dir, entry->name);

	/* A regular file that is too large to open is still listed. */
	if (error == -EOVERFLOW) {
		entry->type = S_IFREG;
		return 0;
	}
	if (dentry && !dentry_is_cached(dentry)) {
		entry->type = SNAPSHOT_TYPE_HIDDEN;
	} else if (dentry && (ask || !share_of(dir))) {
		entry->type = dentry->inode ? dentry->inode->mode & S_IFMT : SNAPSHOT_TYPE_HIDDEN;
		entry->ino = dentry->inode ? v9fs_inode_number(dentry->inode) : 0;
	} else if (entry->type != S_IFREG && entry->type != S_IFDIR && entry->type != S_IFLNK) {
		entry->type = SNAPSHOT_TYPE_HIDDEN;
	}
	return error;
}

/* Adds the names that the host does not know, or that a file in memory has taken over. */
static int list_memory(struct inode *dir, struct snapshot *snapshot)
{
	dir_for_each_child(dentry, dir)
		if (!dentry_is_cached(dentry) &&
		    !snapshot_add(snapshot, dentry->name, dentry->inode->mode & S_IFMT,
				  v9fs_inode_number(dentry->inode)))
			return -ENOMEM;
	return 0;
}

int v9fs_list(struct inode *dir, struct snapshot **result)
{
	struct snapshot *snapshot = snapshot_create();

	if (!snapshot)
		return -ENOMEM;

	int error = list_host(inode_get(dir), snapshot);

	for (uint32_t index = 0; !error && index < snapshot->count; index++) {
		struct snapshot_entry *entry = snapshot_at(snapshot, index);

		if (entry->type != SNAPSHOT_TYPE_HIDDEN)
			error = filter_entry(dir, entry);
	}
	if (!error)
		error = list_memory(dir, snapshot);
	if (error)
		snapshot_free(snapshot);
	else
		*result = snapshot;
	inode_put(dir);
	return error;
}

int v9fs_find_a_child(struct inode *inode)
{
	if (!inode_is(inode, S_IFDIR) || share_of(inode) || inode->backing->known_empty ||
	    inode->children)
		return 0;

	struct snapshot *snapshot = snapshot_create();

	if (!snapshot)
		return -ENOMEM;

	int error = list_host(inode_get(inode), snapshot);

	for (uint32_t index = 0; !error && !inode->children && index < snapshot->count; index++) {
		const struct snapshot_entry *entry = snapshot_at(snapshot, index);

		if (entry->type == SNAPSHOT_TYPE_HIDDEN)
			continue;
		drop_outdated_negative(inode, entry->name);
		error = look_up(inode, entry->name);
	}
	inode->backing->known_empty = !error && !inode->children;
	snapshot_free(snapshot);
	inode_put(inode);
	return error ? error : -EAGAIN;
}
