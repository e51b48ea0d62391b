/* The bytes of the host's files: opening them, and reading and writing for the page cache. */
#include "kernel/fs/9p/backing.h"
#include "kernel/fs/context.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/cached_page.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/shmem.h"
#include "kernel/syscall/syscall.h"

#define HANDLES_KEPT 256 /* with more open on the host, those that nothing uses are closed */

_Static_assert(CACHE_RUN_PAGES <= P9_MAX_PAGES, "a run is one request");

static struct list handles = LIST_INIT(handles); /* the least recently opened first */
static size_t handle_count;

static struct backing_file *backing_of(struct page_cache *cache)
{
	return container_of(cache, struct backing_file, cache);
}

bool inode_is_idle(const struct inode *inode)
{
	return inode->references == inode_link_count(inode) &&
	       (!inode->shmem || shmem_object(inode->shmem)->references == 1);
}

void backing_set_handle(struct backing_file *backing, struct p9_fid *handle, bool writes)
{
	handle_count += (handle ? 1 : 0) - (backing->handle ? 1 : 0);
	p9_clunk_later(backing->handle);
	backing->handle = handle;
	backing->handle_writes = writes;
	list_remove(&backing->handle_link);
	if (handle)
		list_append(&handles, &backing->handle_link);
}

struct inode *backing_find_twin(const struct backing_file *backing)
{
	list_for_each(other, &handles, struct backing_file, handle_link)
		if (other->mount == backing->mount && other->inode &&
		    other->qid.path == backing->qid.path)
			return other->inode;
	return NULL;
}

static void close_an_idle_file(void)
{
	list_for_each(backing, &handles, struct backing_file, handle_link) {
		if (backing->inode && inode_is_idle(backing->inode)) {
			backing_set_handle(backing, NULL, false);
			return;
		}
	}
}

void backing_make_room_for_handle(void)
{
	if (handle_count >= HANDLES_KEPT)
		close_an_idle_file();
}

/* Outside a share, cached pages and new ones must be of one version of the file. */
static bool is_as_expected(const struct backing_file *backing, struct p9_qid found)
{
	return found.path == backing->qid.path &&
	       (backing->mount->shared || found.version == backing->qid.version);
}

static int open_handle(struct backing_file *backing, bool writes)
{
	struct p9_qid identity;
	struct p9_fid *handle;

	backing_make_room_for_handle();

	int error = p9_walk(backing->fid, NULL, &handle);

	if (!error)
		error = p9_open(handle, writes, &identity);
	if (!error && !is_as_expected(backing, identity))
		error = -ESTALE;
	if (error)
		p9_clunk_later(handle);
	else
		backing_set_handle(backing, handle, writes);
	backing->stale |= !backing->mount->shared && (error == -ESTALE || error == -ENOENT);
	return error;
}

int v9fs_open(struct inode *inode, bool for_writing)
{
	struct backing_file *backing = inode->backing;
	bool shared = backing->mount->shared, writes = for_writing && shared;
	int error = 0;

	inode->altered |= for_writing;
	/* QEMU may run as root, whose writes would leave these bits set. */
	if (writes && inode->mode & MODE_SET_IDS)
		error = share_chmod(inode, inode->mode);
	if (error || (!shared && !backing->cache.bytes))
		return error;
	mutex_lock(&backing->cache.lock);
	if (!backing->handle || (writes && !backing->handle_writes))
		error = open_handle(backing, writes);
	mutex_unlock(&backing->cache.lock);
	return error;
}

static int read_pages(struct page_cache *cache, size_t offset, void *const *pages, size_t bytes)
{
	struct backing_file *backing = backing_of(cache);
	ssize_t count = backing->handle ? p9_read(backing->handle, offset, pages, bytes) : -ESTALE;

	if (count < 0)
		return (int)count;
	/* The host has cut the file. */
	backing->stale |= (size_t)count < bytes && !backing->mount->shared;
	return (size_t)count < bytes ? -ESTALE : 0;
}

static ssize_t write_pages(struct page_cache *cache, size_t offset, void *const *pages,
			   size_t bytes)
{
	struct backing_file *backing = backing_of(cache);
	ssize_t count = backing->handle ? p9_write(backing->handle, offset, pages, bytes) : -ESTALE;

	return count ? count : -ENOSPC;
}

static int write_zeros(struct page_cache *cache, size_t offset, size_t end)
{
	void *zeros = run_page_alloc(), *pages[CACHE_RUN_PAGES];
	ssize_t count = 0;

	if (!zeros)
		return -ENOMEM;
	memset(zeros, 0, PAGE_BYTES);
	for (size_t i = 0; i < CACHE_RUN_PAGES; i++)
		pages[i] = zeros;
	for (; offset < end && count >= 0; offset += (size_t)count)
		count = write_pages(cache, offset, pages,
				    MIN(end - offset, CACHE_RUN_PAGES * PAGE_BYTES));
	run_pages_unpin(pages, 1);
	return count < 0 ? (int)count : 0;
}

/*
 * QEMU 7.2 resizes by path, which the file's mode may forbid, or which may be gone. A file with no
 * name left is seen by nobody else, so it is enough that the host's is at least as long, and zeros
 * beyond the end.
 */
static int resize(struct page_cache *cache, size_t bytes)
{
	struct backing_file *backing = backing_of(cache);
	struct p9_stat status;

	if (backing->removed && !backing->nlink)
		return bytes > cache->bytes ? write_zeros(cache, bytes - 1, bytes)
					    : write_zeros(cache, bytes, cache->bytes);

	int error = backing_check(backing, &status);

	status.size = bytes;
	if (!error)
		error = p9_setattr(backing->fid, P9_SET_BYTES, &status);
	if (error == -EACCES && backing->handle_writes && bytes >= cache->bytes)
		return bytes > cache->bytes ? write_zeros(cache, bytes - 1, bytes) : 0;
	return error;
}

static void report_loss(struct page_cache *cache, int error)
{
	const struct inode *inode = backing_of(cache)->inode;
	char *path = kmalloc(PATH_BYTES);
	bool named = path && inode && inode_path(inode, path, PATH_BYTES) > 0;

	if (error == -ENOSPC || error == -EDQUOT)
		log_info("share: cannot write %s: the disk is full", named ? path : "a file");
	else
		log_info("share: cannot write %s: error %d", named ? path : "a file", -error);
	kfree(path);
}

static void release(struct page_cache *cache)
{
	backing_free(backing_of(cache));
}

const struct page_cache_ops backing_cache_ops = {
	.read = read_pages,
	.release = release,
	.write = write_pages,
	.resize = resize,
	.report_loss = report_loss,
};

static void take_contents(struct backing_file *backing, const struct p9_stat *status)
{
	size_t bytes = MIN(status->size, SHMEM_MAX_BYTES);

	if (bytes == backing->cache.bytes &&
	    !memcmp(&backing->ctime, &status->ctime, sizeof(status->ctime)))
		return;
	page_cache_invalidate(&backing->cache);
	page_cache_set_size(&backing->cache, bytes);
}

/* With the lock, no write of ours can fall between the question and the answer. */
int backing_refresh(struct backing_file *backing)
{
	struct p9_stat status;

	mutex_lock(&backing->cache.lock);

	int error = backing_check(backing, &status);

	if (!error && backing->inode->shmem)
		take_contents(backing, &status);
	if (!error)
		backing_apply_stat(backing, &status);
	mutex_unlock(&backing->cache.lock);
	return error;
}

void share_refresh(struct inode *inode)
{
	if (!share_of(inode))
		return;
	mutex_lock(&inode->backing->mount->lock);
	if (!backing_connect(inode->backing))
		backing_refresh(inode->backing);
	mutex_unlock(&inode->backing->mount->lock);
}

int share_fsync(struct inode *inode)
{
	struct backing_file *backing = inode->backing;
	int error = page_cache_write_back(&backing->cache);

	mutex_lock(&backing->cache.lock);
	if (!error && backing->handle)
		error = p9_fsync(backing->handle);
	mutex_unlock(&backing->cache.lock);
	return error;
}

/* For all shares, whichever the descriptor is in. */
SYSCALL(syncfs, int fd)
{
	return fd_peek(current_fs(), fd) ? page_cache_write_back_all() : -EBADF;
}
