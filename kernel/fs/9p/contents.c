/* The contents of the host's files: opening them, and reading and writing for the page cache. */
#include "kernel/fs/9p/backing.h"
#include "kernel/fs/context.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/cached_page.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/shmem.h"
#include "kernel/syscall/syscall.h"

#define MAX_IDLE_OPEN_FILES 256 /* beyond this many, unused files are closed on the host */

_Static_assert(CACHE_RUN_PAGES <= P9_MAX_PAGES, "a run is one request");

static struct list open_files = LIST_INIT(open_files); /* the least recently opened first */
static size_t open_file_count;

static struct backing_file *backing_of(struct page_cache *cache)
{
	return container_of(cache, struct backing_file, cache);
}

bool inode_is_idle(const struct inode *inode)
{
	return inode->references == inode_link_count(inode) &&
	       (!inode->shmem || shmem_object(inode->shmem)->references == 1);
}

void backing_set_open_fid(struct backing_file *backing, struct p9_fid *open_fid, bool writes)
{
	open_file_count += (open_fid ? 1 : 0) - (backing->open_fid ? 1 : 0);
	p9_clunk_later(backing->open_fid);
	backing->open_fid = open_fid;
	backing->open_for_writing = writes;
	list_remove(&backing->open_link);
	if (open_fid)
		list_append(&open_files, &backing->open_link);
}

struct inode *backing_find_alias(const struct backing_file *backing)
{
	list_for_each(other, &open_files, struct backing_file, open_link)
		if (other->mount == backing->mount && other->inode &&
		    other->qid.path == backing->qid.path)
			return other->inode;
	return NULL;
}

static void close_an_idle_file(void)
{
	list_for_each(backing, &open_files, struct backing_file, open_link) {
		if (backing->inode && inode_is_idle(backing->inode)) {
			backing_set_open_fid(backing, NULL, false);
			return;
		}
	}
}

void backing_limit_open_files(void)
{
	if (open_file_count >= MAX_IDLE_OPEN_FILES)
		close_an_idle_file();
}

/* Outside a share, the file must not have changed, or old and new pages would be mixed. */
static bool is_as_expected(const struct backing_file *backing, struct p9_qid found)
{
	return found.path == backing->qid.path &&
	       (backing->mount->shared || found.version == backing->qid.version);
}

static int open_on_host(struct backing_file *backing, bool writes)
{
	struct p9_qid qid;
	struct p9_fid *open_fid;

	backing_limit_open_files();

	int error = p9_walk(backing->fid, NULL, &open_fid);

	if (!error)
		error = p9_open(open_fid, writes, &qid);
	if (!error && !is_as_expected(backing, qid))
		error = -ESTALE;
	if (error)
		p9_clunk_later(open_fid);
	else
		backing_set_open_fid(backing, open_fid, writes);
	backing->stale |= !backing->mount->shared && (error == -ESTALE || error == -ENOENT);
	return error;
}

int v9fs_open(struct inode *inode, bool for_writing)
{
	struct backing_file *backing = inode->backing;
	bool shared = backing->mount->shared, writes = for_writing && shared;
	int error = 0;

	inode->altered |= for_writing;
	/* QEMU may run as root, and a write by root does not clear the setuid and setgid bits. */
	if (writes && inode->mode & S_ISUGID)
		error = share_chmod(inode, inode->mode);
	if (error || (!shared && !backing->cache.bytes))
		return error;
	mutex_lock(&backing->cache.lock);
	if (!backing->open_fid || (writes && !backing->open_for_writing))
		error = open_on_host(backing, writes);
	mutex_unlock(&backing->cache.lock);
	return error;
}

static int read_pages(struct page_cache *cache, size_t offset, void *const *pages, size_t bytes)
{
	struct backing_file *backing = backing_of(cache);
	ssize_t count =
		backing->open_fid ? p9_read(backing->open_fid, offset, pages, bytes) : -ESTALE;

	if (count < 0)
		return (int)count;
	/* A short read means that the host has truncated the file. */
	backing->stale |= (size_t)count < bytes && !backing->mount->shared;
	return (size_t)count < bytes ? -ESTALE : 0;
}

static ssize_t write_pages(struct page_cache *cache, size_t offset, void *const *pages,
			   size_t bytes)
{
	struct backing_file *backing = backing_of(cache);
	ssize_t count =
		backing->open_fid ? p9_write(backing->open_fid, offset, pages, bytes) : -ESTALE;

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
 * QEMU 7.2 truncates by path, which fails if the file is read-only or has been unlinked. In those
 * cases the size is changed by writing zeros through the open fid. That cannot shrink the host's
 * file, but nobody else can see an unlinked file, so it is enough to clear the part that is cut
 * off.
 */
static int resize(struct page_cache *cache, size_t bytes)
{
	struct backing_file *backing = backing_of(cache);
	struct p9_stat stat;

	if (backing->removed && !backing->nlink)
		return bytes > cache->bytes ? write_zeros(cache, bytes - 1, bytes)
					    : write_zeros(cache, bytes, cache->bytes);

	int error = backing_check(backing, &stat);

	stat.size = bytes;
	if (!error)
		error = p9_setattr(backing->fid, P9_SETATTR_SIZE, &stat);
	if (error == -EACCES && backing->open_for_writing && bytes >= cache->bytes)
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

static void refresh_contents(struct backing_file *backing, const struct p9_stat *stat)
{
	size_t bytes = MIN(stat->size, SHMEM_MAX_BYTES);

	if (bytes == backing->cache.bytes &&
	    !memcmp(&backing->ctime, &stat->ctime, sizeof(stat->ctime)))
		return;
	page_cache_invalidate(&backing->cache);
	page_cache_set_size(&backing->cache, bytes);
}

/* The lock keeps the guest's own writes from coming between the request and its reply. */
int backing_refresh(struct backing_file *backing)
{
	struct p9_stat stat;

	mutex_lock(&backing->cache.lock);

	int error = backing_check(backing, &stat);

	if (!error && backing->inode->shmem)
		refresh_contents(backing, &stat);
	if (!error)
		backing_apply_stat(backing, &stat);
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
	if (!error && backing->open_fid)
		error = p9_fsync(backing->open_fid);
	mutex_unlock(&backing->cache.lock);
	return error;
}

/* This writes back all shares, whichever file system the descriptor is in. */
SYSCALL(syncfs, int fd)
{
	return fd_peek(current_fs(), fd) ? page_cache_write_back_all() : -EBADF;
}
