/*
 * Dentries: the names in a directory. Each directory keeps them in two splay trees, one by name for
 * lookups and one by position for listings, so that neither slows down in a large directory.
 */
#include "kernel/fs/publish.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/proc/process.h"

struct list cached_dentries = LIST_INIT(cached_dentries);
size_t cached_dentry_count;

static int compare_name(const void *name, const struct splay_node *node)
{
	return strcmp(name, container_of(node, struct dentry, by_name)->name);
}

static int compare_position(const void *key, const struct splay_node *node)
{
	uint64_t position = *(const uint64_t *)key;
	uint64_t other = container_of(node, struct dentry, by_position)->position;

	return (position > other) - (position < other);
}

struct dentry *dentry_from_position(struct inode *dir, uint64_t position)
{
	return splay_member(splay_lower_bound(&dir->children, compare_position, &position),
			    struct dentry, by_position);
}

struct dentry *dentry_find_or_negative(struct inode *dir, const char *name)
{
	return splay_member(splay_find(&dir->names, compare_name, name), struct dentry, by_name);
}

struct dentry *dentry_find(struct inode *dir, const char *name)
{
	struct dentry *dentry = dentry_find_or_negative(dir, name);

	return dentry && dentry->inode ? dentry : NULL;
}

/*
 * The new dentry replaces a negative one of the same name. A positive one, such as the target of a
 * rename, can no longer be found by its name, and the caller must remove it.
 */
static struct dentry *create(struct inode *dir, const char *name, struct inode *inode)
{
	static uint64_t next_position = FIRST_DENTRY_POSITION;
	size_t name_bytes = strlen(name) + 1;
	struct dentry *old = dentry_find_or_negative(dir, name);
	struct dentry *dentry = inode_memory_alloc(sizeof(*dentry) + name_bytes);

	if (!dentry)
		return NULL;
	memcpy(dentry->name, name, name_bytes);
	dentry->dir = dir;
	dentry->position = next_position++;
	dentry->checked = dir->backing ? ALWAYS : 0;
	dentry->shadows_host = old ? old->shadows_host : !dir->backing;
	list_init(&dentry->in_cache);
	list_init(&dentry->in_inode);
	if (old)
		splay_remove(&dir->names, compare_name, name);
	splay_insert(&dir->names, compare_name, name, &dentry->by_name);
	if (inode) {
		dentry->inode = inode_get(inode);
		list_append(&inode->aliases, &dentry->in_inode);
		inode->nlink++;
		splay_insert(&dir->children, compare_position, &dentry->position,
			     &dentry->by_position);
	}
	if (old && !old->inode)
		dentry_drop(old);
	return dentry;
}

int dentry_add(struct inode *dir, const char *name, struct inode *inode)
{
	if (!create(dir, name, inode))
		return -ENOSPC;
	if (dir->sealed && !inode->published) {
		inode->published = inode->sealed = true;
		if (inode->shmem)
			make_fake_attribute(inode);
	}
	inode_mark_modified(dir);
	return 0;
}

int dentry_add_new(struct inode *dir, const char *name, struct inode *inode)
{
	if (!inode)
		return -ENOSPC;
	if (!inode->published && current_process()) {
		inode->uid = current_process()->cred.uid.fs;
		inode->gid = current_process()->cred.gid.fs;
	}

	int error = dentry_add(dir, name, inode);

	inode_put(inode);
	return error;
}

int dentry_hide(struct inode *dir, const char *name)
{
	struct dentry *negative = create(dir, name, NULL);

	if (!negative)
		return -ENOSPC;
	negative->checked = ALWAYS;
	negative->shadows_host = dir->altered = true;
	return 0;
}

struct dentry *dentry_cache(struct inode *dir, const char *name, struct inode *inode)
{
	struct dentry *dentry = create(dir, name, inode);

	if (dentry) {
		list_append(&cached_dentries, &dentry->in_cache);
		cached_dentry_count++;
	}
	return dentry;
}

static void make_negative(struct dentry *dentry)
{
	struct inode *inode = dentry->inode;

	cached_dentry_count -= dentry_is_cached(dentry);
	list_remove(&dentry->in_cache);
	if (!inode)
		return;
	splay_remove(&dentry->dir->children, compare_position, &dentry->position);
	list_remove(&dentry->in_inode);
	inode->nlink--;
	dentry->inode = NULL;
	inode_put(inode);
}

void dentry_drop(struct dentry *dentry)
{
	if (dentry_find_or_negative(dentry->dir, dentry->name) == dentry)
		splay_remove(&dentry->dir->names, compare_name, dentry->name);
	make_negative(dentry);
	inode_memory_free(dentry, sizeof(*dentry) + strlen(dentry->name) + 1);
}

void dentry_remove(struct dentry *dentry)
{
	struct inode *dir = dentry->dir;

	inode_mark_modified(dir);
	if (dir->backing && dentry->shadows_host && dentry_find(dir, dentry->name) == dentry) {
		make_negative(dentry);
		dentry->checked = ALWAYS;
	} else {
		dentry_drop(dentry);
	}
}

static struct dentry *first_child(const struct dentry *dentry)
{
	return dentry_from_position(dentry->inode, 0);
}

/* This does not recurse, because directories may nest deeper than the kernel stack allows. */
void dentry_remove_with_children(struct dentry *dentry)
{
	for (struct dentry *leaf; (leaf = first_child(dentry));) {
		while (first_child(leaf))
			leaf = first_child(leaf);
		dentry_drop(leaf);
	}
	dentry_remove(dentry);
}
