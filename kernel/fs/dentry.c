/* Entries: the names that lead to nodes, and the names that are known to lead nowhere. */
#include "kernel/fs/inode.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"

#define BUCKET_COUNT 2048

struct list cached_dentries = LIST_INIT(cached_dentries);
size_t cached_dentry_count;

static struct dentry *buckets[BUCKET_COUNT]; /* all entries, by folder and name */

static struct dentry **bucket_of(const struct inode *dir, const char *name)
{
	uint64_t hash = dir->ino;

	for (; *name; name++)
		hash = hash * 31 + (uint8_t)*name;
	return &buckets[hash % BUCKET_COUNT];
}

struct dentry *dentry_find_or_negative(struct inode *dir, const char *name)
{
	struct dentry *dentry = *bucket_of(dir, name);

	while (dentry && (dentry->dir != dir || strcmp(dentry->name, name) != 0))
		dentry = dentry->next_in_bucket;
	return dentry;
}

struct dentry *dentry_find(struct inode *dir, const char *name)
{
	struct dentry *dentry = dentry_find_or_negative(dir, name);

	return dentry && dentry->inode ? dentry : NULL;
}

/* It takes the place of an absence. Of two entries with one name, the newer is found. */
static struct dentry *create(struct inode *dir, const char *name, struct inode *inode)
{
	static uint64_t next_position = FIRST_DENTRY_POSITION;
	size_t name_bytes = strlen(name) + 1;
	struct dentry *old = dentry_find_or_negative(dir, name), **bucket = bucket_of(dir, name);
	struct dentry *dentry = inode_memory_alloc(sizeof(*dentry) + name_bytes);

	if (!dentry)
		return NULL;
	memcpy(dentry->name, name, name_bytes);
	dentry->dir = dir;
	dentry->position = next_position++;
	dentry->checked = dir->backing ? ALWAYS : 0;
	dentry->covers = old ? old->covers : !dir->backing;
	dentry->next_in_bucket = *bucket;
	*bucket = dentry;
	list_init(&dentry->in_cache);
	list_init(&dentry->in_inode);
	list_append(inode ? &dir->children : &dir->negative_dentries, &dentry->in_dir);
	if (inode) {
		dentry->inode = inode_get(inode);
		list_append(&inode->aliases, &dentry->in_inode);
	}
	if (old && !old->inode)
		dentry_drop(old);
	return dentry;
}

int dentry_add(struct inode *dir, const char *name, struct inode *inode)
{
	if (!create(dir, name, inode))
		return -ENOSPC;
	inode_mark_modified(dir);
	return 0;
}

int dentry_add_new(struct inode *dir, const char *name, struct inode *inode)
{
	if (!inode)
		return -ENOSPC;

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
	negative->covers = dir->altered = true;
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

static void make_absent(struct dentry *dentry)
{
	struct inode *inode = dentry->inode;

	cached_dentry_count -= dentry_is_cached(dentry);
	list_remove(&dentry->in_cache);
	list_remove(&dentry->in_dir);
	list_remove(&dentry->in_inode);
	dentry->inode = NULL;
	if (inode)
		inode_put(inode);
}

void dentry_drop(struct dentry *dentry)
{
	struct dentry **link = bucket_of(dentry->dir, dentry->name);

	while (*link != dentry)
		link = &(*link)->next_in_bucket;
	*link = dentry->next_in_bucket;
	make_absent(dentry);
	inode_memory_free(dentry, sizeof(*dentry) + strlen(dentry->name) + 1);
}

void dentry_remove(struct dentry *dentry)
{
	struct inode *dir = dentry->dir;

	inode_mark_modified(dir);
	if (dir->backing && dentry->covers && dentry_find(dir, dentry->name) == dentry) {
		make_absent(dentry);
		dentry->checked = ALWAYS;
		list_append(&dir->negative_dentries, &dentry->in_dir);
	} else {
		dentry_drop(dentry);
	}
}

static struct dentry *first_child(const struct dentry *dentry)
{
	/* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): a removed entry is off the list */
	return list_first(&dentry->inode->children, struct dentry, in_dir);
}

/* Without recursion, as folders may nest deeper than the stack allows. */
void dentry_remove_with_children(struct dentry *dentry)
{
	for (struct dentry *leaf; (leaf = first_child(dentry));) {
		while (first_child(leaf))
			leaf = first_child(leaf);
		dentry_drop(leaf);
	}
	dentry_remove(dentry);
}
