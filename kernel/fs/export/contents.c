/* The bytes of the host's files: opening them, and reading and writing for the page cache. */
#include "kernel/fs/context.h"
#include "kernel/fs/export/remote.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/cached_page.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/store.h"
#include "kernel/syscall/syscall.h"

#define HANDLES_KEPT 256 /* with more open on the host, those that nothing uses are closed */

_Static_assert(CACHE_RUN_PAGES <= P9_MAX_PAGES, "a run is one request");

static struct list handles = LIST_INIT(handles); /* the least recently opened first */
static size_t handle_count;

static struct remote *remote_of(struct cache *cache)
{
	return container_of(cache, struct remote, cache);
}

bool node_is_idle(const struct node *node)
{
	return node->references == node_link_count(node) &&
	       (!node->store || store_object(node->store)->references == 1);
}

void remote_set_handle(struct remote *remote, struct p9_fid *handle, bool writes)
{
	handle_count += (handle ? 1 : 0) - (remote->handle ? 1 : 0);
	p9_forget(remote->handle);
	remote->handle = handle;
	remote->handle_writes = writes;
	list_remove(&remote->handle_link);
	if (handle)
		list_append(&handles, &remote->handle_link);
}

struct node *remote_find_twin(const struct remote *remote)
{
	list_for_each(other, &handles, struct remote, handle_link)
		if (other->export == remote->export && other->node &&
		    other->identity.number == remote->identity.number)
			return other->node;
	return NULL;
}

static void close_an_idle_file(void)
{
	list_for_each(remote, &handles, struct remote, handle_link) {
		if (remote->node && node_is_idle(remote->node)) {
			remote_set_handle(remote, NULL, false);
			return;
		}
	}
}

void remote_make_room_for_handle(void)
{
	if (handle_count >= HANDLES_KEPT)
		close_an_idle_file();
}

/* Outside a share, cached pages and new ones must be of one version of the file. */
static bool is_as_expected(const struct remote *remote, struct p9_identity found)
{
	return found.number == remote->identity.number &&
	       (remote->export->shared || found.version == remote->identity.version);
}

static int open_handle(struct remote *remote, bool writes)
{
	struct p9_identity identity;
	struct p9_fid *handle;

	remote_make_room_for_handle();

	int error = p9_walk(remote->fid, NULL, &handle);

	if (!error)
		error = p9_open(handle, writes, &identity);
	if (!error && !is_as_expected(remote, identity))
		error = -ESTALE;
	if (error)
		p9_forget(handle);
	else
		remote_set_handle(remote, handle, writes);
	remote->stale |= !remote->export->shared && (error == -ESTALE || error == -ENOENT);
	return error;
}

int export_open(struct node *node, bool for_writing)
{
	struct remote *remote = node->remote;
	bool shared = remote->export->shared, writes = for_writing && shared;
	int error = 0;

	node->altered |= for_writing;
	/* QEMU may run as root, whose writes would leave these bits set. */
	if (writes && node->mode & MODE_SET_IDS)
		error = share_set_permissions(node, node->mode);
	if (error || (!shared && !remote->cache.bytes))
		return error;
	mutex_lock(&remote->cache.lock);
	if (!remote->handle || (writes && !remote->handle_writes))
		error = open_handle(remote, writes);
	mutex_unlock(&remote->cache.lock);
	return error;
}

static int read_pages(struct cache *cache, size_t offset, void *const *pages, size_t bytes)
{
	struct remote *remote = remote_of(cache);
	ssize_t count = remote->handle ? p9_read(remote->handle, offset, pages, bytes) : -ESTALE;

	if (count < 0)
		return (int)count;
	/* The host has cut the file. */
	remote->stale |= (size_t)count < bytes && !remote->export->shared;
	return (size_t)count < bytes ? -ESTALE : 0;
}

static ssize_t write_pages(struct cache *cache, size_t offset, void *const *pages, size_t bytes)
{
	struct remote *remote = remote_of(cache);
	ssize_t count = remote->handle ? p9_write(remote->handle, offset, pages, bytes) : -ESTALE;

	return count ? count : -ENOSPC;
}

static int write_zeros(struct cache *cache, size_t offset, size_t end)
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
static int resize(struct cache *cache, size_t bytes)
{
	struct remote *remote = remote_of(cache);
	struct p9_status status;

	if (remote->removed && !remote->links)
		return bytes > cache->bytes ? write_zeros(cache, bytes - 1, bytes)
					    : write_zeros(cache, bytes, cache->bytes);

	int error = remote_check(remote, &status);

	status.bytes = bytes;
	if (!error)
		error = p9_set_status(remote->fid, P9_SET_BYTES, &status);
	if (error == -EACCES && remote->handle_writes && bytes >= cache->bytes)
		return bytes > cache->bytes ? write_zeros(cache, bytes - 1, bytes) : 0;
	return error;
}

static void report_loss(struct cache *cache, int error)
{
	const struct node *node = remote_of(cache)->node;
	char *path = kmalloc(PATH_BYTES);
	bool named = path && node && node_path(node, path, PATH_BYTES) > 0;

	if (error == -ENOSPC || error == -EDQUOT)
		log_info("share: cannot write %s: the disk is full", named ? path : "a file");
	else
		log_info("share: cannot write %s: error %d", named ? path : "a file", -error);
	kfree(path);
}

static void release(struct cache *cache)
{
	remote_free(remote_of(cache));
}

const struct cache_ops remote_cache_ops = {
	.read = read_pages,
	.release = release,
	.write = write_pages,
	.resize = resize,
	.report_loss = report_loss,
};

static void take_contents(struct remote *remote, const struct p9_status *status)
{
	size_t bytes = MIN(status->bytes, STORE_MAX_BYTES);

	if (bytes == remote->cache.bytes &&
	    !memcmp(&remote->changed, &status->changed, sizeof(status->changed)))
		return;
	cache_forget(&remote->cache);
	cache_set_size(&remote->cache, bytes);
}

/* With the lock, no write of ours can fall between the question and the answer. */
int remote_refresh(struct remote *remote)
{
	struct p9_status status;

	mutex_lock(&remote->cache.lock);

	int error = remote_check(remote, &status);

	if (!error && remote->node->store)
		take_contents(remote, &status);
	if (!error)
		remote_take_status(remote, &status);
	mutex_unlock(&remote->cache.lock);
	return error;
}

void share_refresh(struct node *node)
{
	if (!share_of(node))
		return;
	mutex_lock(&node->remote->export->lock);
	if (!remote_connect(node->remote))
		remote_refresh(node->remote);
	mutex_unlock(&node->remote->export->lock);
}

int share_sync(struct node *node)
{
	struct remote *remote = node->remote;
	int error = cache_write_back(&remote->cache);

	mutex_lock(&remote->cache.lock);
	if (!error && remote->handle)
		error = p9_sync(remote->handle);
	mutex_unlock(&remote->cache.lock);
	return error;
}

/* For all shares, whichever the descriptor is in. */
SYSCALL(syncfs, int fd)
{
	return fd_peek(current_fs(), fd) ? caches_write_back() : -EBADF;
}
