/*
 * Writing to a write-through page cache, which is how a share's files are changed.
 *
 * A write system call goes to the host at once, so it can return the host's error. A page that is
 * written through a mapping is held in memory until a kernel thread has written it back.
 */
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/cached_page.h"
#include "kernel/mm/page_frame.h"
#include "kernel/mm/user.h"
#include "kernel/time/time.h"

#define HELD_MEMORY_DIVISOR 8 /* at most all memory divided by this is held */
#define WRITE_BACK_EVERY_NS NS_PER_S

static struct list held_caches = LIST_INIT(held_caches);
static bool writer_runs;

/* Copies the data of a successful write into the pages that are cached. */
static void note_write(struct page_cache *cache, size_t offset, void *const *pages, size_t bytes)
{
	if (offset + bytes > cache->bytes)
		page_cache_set_size(cache, offset + bytes);
	for (size_t done = 0, step; done < bytes; done += step) {
		size_t from = done % PAGE_BYTES, to = (offset + done) % PAGE_BYTES;
		uintptr_t frame = page_cache_find(cache, (offset + done) / PAGE_BYTES);

		step = MIN(bytes - done, PAGE_BYTES - MAX(from, to));
		if (frame)
			memcpy(phys_to_virt(frame) + to, pages[done / PAGE_BYTES] + from, step);
	}
}

/* The data is copied before the lock is taken, because it may be in a mapping of this same file. */
static ssize_t write_run(struct page_cache *cache, const void __user *from, size_t bytes,
			 size_t offset)
{
	void *pages[CACHE_RUN_PAGES];
	size_t count = 0, copied = 0;
	ssize_t result = 0;

	while (!result && copied < bytes && count < CACHE_RUN_PAGES) {
		size_t step = MIN(bytes - copied, PAGE_BYTES);

		pages[count] = run_page_alloc();
		result = pages[count] ? copy_from_user(pages[count++], from + copied, step)
				      : -ENOMEM;
		if (!result)
			copied += step;
	}
	if (copied) {
		mutex_lock(&cache->lock);
		result = cache->ops->write(cache, offset, pages, copied);
		if (result > 0)
			note_write(cache, offset, pages, (size_t)result);
		mutex_unlock(&cache->lock);
	}
	run_pages_unpin(pages, count);
	return result;
}

ssize_t page_cache_write(struct page_cache *cache, const void __user *from, size_t bytes,
			 size_t offset)
{
	size_t done = 0;

	while (done < bytes) {
		ssize_t count = write_run(cache, from + done, bytes - done, offset + done);

		if (count < 0)
			return done ? (ssize_t)done : count;
		done += (size_t)count;
	}
	return (ssize_t)done;
}

int page_cache_resize(struct page_cache *cache, size_t bytes)
{
	mutex_lock(&cache->lock);

	int error = cache->ops->resize(cache, bytes);

	if (!error) {
		if (bytes < cache->bytes)
			vm_object_truncate(cache->object, DIV_ROUND_UP(bytes, PAGE_BYTES));
		page_cache_set_size(cache, bytes);
	}
	mutex_unlock(&cache->lock);
	return error;
}

/* Writes a dirty page and the dirty ones after it. A page changed meanwhile becomes dirty again. */
static int write_back_run(struct page_cache *cache, size_t first)
{
	void *pages[CACHE_RUN_PAGES];
	size_t count = 0, offset = first * PAGE_BYTES;

	for (; count < CACHE_RUN_PAGES; count++) {
		struct cached_page *page = cached_page_find(cache, first + count);

		if (!page || !page->dirty)
			break;
		page->dirty = false;
		page_frame_pin(page->frame);
		pages[count] = phys_to_virt(page->frame);
	}

	size_t bytes = MIN(count * PAGE_BYTES, cache->bytes - offset), whole = 0;
	ssize_t written = 0;

	/* After a short write, the next write returns the error that caused it. */
	while (whole < bytes) {
		written = cache->ops->write(cache, offset + whole, pages + whole / PAGE_BYTES,
					    bytes - whole);
		if (written >= 0 && (size_t)written < MIN(bytes - whole, PAGE_BYTES))
			written = -ENOSPC;
		if (written < 0)
			break;
		whole += (size_t)written;
		if (whole < bytes)
			whole = ROUND_DOWN(whole, PAGE_BYTES);
	}
	for (size_t i = whole / PAGE_BYTES; written < 0 && i < count; i++)
		page_cache_mark_dirty(cache, first + i);
	run_pages_unpin(pages, count);
	return written < 0 ? (int)written : 0;
}

/* Pages leave the held list only under the lock, so the loops over it may sleep. */
int page_cache_write_back(struct page_cache *cache)
{
	int error = 0;

	mutex_lock(&cache->lock);
	list_for_each(page, &cache->held, struct cached_page, in_queue)
		cached_page_unmap(page);
	list_for_each(page, &cache->held, struct cached_page, in_queue)
		if (page->dirty && !error)
			error = write_back_run(cache, page->index);
	list_for_each_safe(page, &cache->held, struct cached_page, in_queue)
		cached_page_set_held(page, page->dirty || page->exposed);
	if (error && !cache->failing)
		cache->ops->report_loss(cache, error);
	cache->failing = error;
	mutex_unlock(&cache->lock);
	return error;
}

int page_cache_write_back_all(void)
{
	static struct mutex lock; /* guards removal from `held_caches` */
	int first_error = 0;

	mutex_lock(&lock);
	list_for_each_safe(cache, &held_caches, struct page_cache, held_link) {
		int error = page_cache_write_back(cache);
		bool removed = cache->object->references == 1;

		if (removed || list_empty(&cache->held)) {
			list_remove(&cache->held_link);
			vm_object_put(cache->object);
		} else if (!first_error) {
			first_error = error;
		}
	}
	mutex_unlock(&lock);
	return first_error;
}

static void write_back_regularly(void *context)
{
	while (!list_empty(&held_caches)) {
		wait_on(NULL, time_now_ns() + WRITE_BACK_EVERY_NS);
		page_cache_write_back_all();
	}
	writer_runs = false;
}

static bool too_much_is_held(void)
{
	return page_cache_held_pages() * PAGE_BYTES >= memory_total_bytes() / HELD_MEMORY_DIVISOR;
}

int page_cache_hold(struct page_cache *cache, size_t index)
{
	struct cached_page *page = cached_page_find(cache, index);

	if (!page->held && too_much_is_held())
		return page_cache_write_back_all() && too_much_is_held() ? -ENXIO : -EAGAIN;
	cached_page_set_held(page, true);
	page->exposed = true;
	if (list_empty(&cache->held_link)) {
		vm_object_get(cache->object);
		list_append(&held_caches, &cache->held_link);
	}
	if (!writer_runs)
		writer_runs = !kernel_thread_start(write_back_regularly, NULL);
	return 0;
}

void page_cache_mark_dirty(struct page_cache *cache, size_t index)
{
	struct cached_page *page = cached_page_find(cache, index);

	if (page && page->held)
		page->dirty = true;
}
