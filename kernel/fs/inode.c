/* Inodes: their lifetime, their paths, and the memory quota that they share with dentries. */
#include "kernel/fs/inode.h"

#include "kernel/fs/9p/v9fs.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/mm/shmem.h"
#include "kernel/time/time.h"

#define INODE_MEMORY_DIVISOR 8 /* the quota is all memory divided by this */

struct inode *root_inode;

static size_t used_bytes;

bool inode_quota_exceeded(void)
{
	return used_bytes >= memory_total_bytes() / INODE_MEMORY_DIVISOR;
}

void *inode_memory_alloc(size_t bytes)
{
	void *memory = memory_can_spare(bytes) ? kmalloc(bytes) : NULL;

	if (memory)
		used_bytes += bytes;
	return memory;
}

void inode_memory_free(void *memory, size_t bytes)
{
	used_bytes -= bytes;
	kfree(memory);
}

static struct inode *create(uint32_t mode, size_t target_bytes)
{
	static uint64_t last_number;
	struct inode *inode = inode_memory_alloc(sizeof(*inode) + target_bytes + 1);

	if (!inode)
		return NULL;
	inode->ino = ++last_number;
	inode->mode = mode;
	inode->references = 1;
	inode->target_bytes = target_bytes;
	list_init(&inode->aliases);
	inode->atime = inode->mtime = inode->ctime = timespec_of(time_wall_ns());
	if (inode_is(inode, S_IFIFO))
		inode->ops = &fifo_ops;
	return inode;
}

struct inode *inode_create(uint32_t mode)
{
	return create(mode, 0);
}

struct inode *inode_create_link(const char *target, size_t bytes)
{
	struct inode *link = create(S_IFLNK | 0777, bytes);

	if (link)
		memcpy(link->target, target, bytes);
	return link;
}

struct inode *inode_create_regular(uint32_t permissions, const void *origin, size_t bytes)
{
	struct inode *inode = inode_create(S_IFREG | permissions);

	if (!inode)
		return NULL;
	inode->ops = &regular_ops;
	inode->shmem = shmem_create(origin, bytes);
	if (!inode->shmem) {
		inode_put(inode);
		return NULL;
	}
	return inode;
}

struct inode *inode_get(struct inode *inode)
{
	inode->references++;
	return inode;
}

void inode_put(struct inode *inode)
{
	if (--inode->references)
		return;
	/* Only negative dentries can be left. */
	while (inode->names)
		dentry_drop(container_of(inode->names, struct dentry, by_name));
	if (inode->backing)
		v9fs_release(inode);
	if (inode->shmem)
		vm_object_put(shmem_object(inode->shmem));
	inode_memory_free(inode, sizeof(*inode) + inode->target_bytes + 1);
}

void inode_mark_modified(struct inode *inode)
{
	inode->mtime = inode->ctime = timespec_of(time_wall_ns());
	inode->altered = true;
}

void inode_mark_accessed(struct inode *inode)
{
	const struct timespec *read = &inode->atime, *written = &inode->mtime;
	bool is_stale = read->tv_sec == written->tv_sec ? read->tv_nsec <= written->tv_nsec
							: read->tv_sec < written->tv_sec;

	if (is_stale && inode_is(inode, S_IFREG) && !inode->backing)
		inode->atime = timespec_of(time_wall_ns());
}

size_t inode_link_count(const struct inode *inode)
{
	return inode->nlink + (inode == root_inode);
}

struct inode *inode_parent(const struct inode *inode)
{
	const struct dentry *dentry = list_first(&inode->aliases, struct dentry, in_inode);

	if (inode == root_inode)
		return root_inode;
	return dentry ? dentry->dir : NULL;
}

bool inode_contains(const struct inode *dir, const struct inode *inode)
{
	while (inode && inode != dir && inode != root_inode)
		inode = inode_parent(inode);
	return inode == dir;
}

ssize_t inode_path(const struct inode *inode, char *to, size_t size)
{
	size_t start = size;

	/* The names are found from last to first, so the path is built at the buffer's end. */
	while (inode != root_inode) {
		const struct dentry *dentry = list_first(&inode->aliases, struct dentry, in_inode);

		if (!dentry)
			return -ENOENT;

		size_t length = strlen(dentry->name);

		if (length + 2 > start)
			return -ENAMETOOLONG;
		start -= length;
		memcpy(to + start, dentry->name, length);
		to[--start] = '/';
		inode = dentry->dir;
	}
	if (start == size)
		to[--start] = '/';
	memmove(to, to + start, size - start);
	to[size - start] = '\0';
	return (ssize_t)(size - start);
}
