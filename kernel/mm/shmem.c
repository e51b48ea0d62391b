/* Shmem objects: an array of page frames, each allocated when it is first written or mapped. */
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/address_space.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page_frame.h"
#include "kernel/mm/page_table.h"
#include "kernel/mm/shmem_pages.h"

static struct list all_shmems = LIST_INIT(all_shmems);
static size_t used_bytes;

static struct shmem *shmem_of(struct vm_object *object)
{
	return container_of(object, struct shmem, object);
}

static bool grow_array(struct shmem *shmem, size_t index)
{
	size_t capacity = MAX(index + 1, 2 * shmem->capacity);
	size_t more_bytes = (capacity - shmem->capacity) * sizeof(*shmem->frames);
	uintptr_t *frames;

	if (more_bytes > PAGE_BYTES && used_bytes + more_bytes > shmem_limit_bytes() &&
	    !shmem->origin)
		return false;
	frames = kmalloc(capacity * sizeof(*frames));
	if (!frames)
		return false;
	memcpy(frames, shmem->frames, shmem->capacity * sizeof(*frames));
	kfree(shmem->frames);
	shmem->frames = frames;
	shmem->capacity = capacity;
	used_bytes += more_bytes;
	return true;
}

int shmem_make_page(struct shmem *shmem, size_t index)
{
	size_t offset = index * PAGE_BYTES;
	size_t known =
		offset < shmem->origin_bytes ? MIN(shmem->origin_bytes - offset, PAGE_BYTES) : 0;
	uintptr_t frame;

	if (frame_at(shmem, index))
		return 0;
	/*
	 * Pages of the initramfs are exempt, so that programs can start when the file system is
	 * full.
	 */
	if (!known && (used_bytes >= shmem_limit_bytes() || !memory_can_spare(PAGE_BYTES)))
		return -ENOSPC;
	if (index >= shmem->capacity && !grow_array(shmem, index))
		return -ENOSPC;
	if (is_cached(shmem, index)) {
		/*
		 * Take over the cache's frame, so that existing mappings of it see what is written.
		 */
		frame = page_cache_find(shmem->cache, index);
		if (!frame)
			return -EAGAIN;
		page_cache_give_away(shmem->cache, index);
	} else {
		frame = page_frame_alloc();
		if (!frame)
			return -ENOMEM;
		if (known)
			memcpy(phys_to_virt(frame), shmem->origin + offset, known);
		memset(phys_to_virt(frame) + known, 0, PAGE_BYTES - known);
	}
	shmem->frames[index] = frame;
	used_bytes += PAGE_BYTES;
	return 0;
}

static void drop_pages(struct shmem *shmem, size_t first)
{
	vm_object_truncate(&shmem->object, first);
	for (size_t index = first; index < shmem->capacity; index++) {
		if (shmem->frames[index]) {
			page_frame_put(shmem->frames[index]);
			shmem->frames[index] = 0;
			used_bytes -= PAGE_BYTES;
		}
	}
	if (!first) {
		used_bytes -= shmem->capacity * sizeof(*shmem->frames);
		kfree(shmem->frames);
		shmem->frames = NULL;
		shmem->capacity = 0;
	}
}

static bool mappings_may_write(const struct shmem *shmem)
{
	list_for_each(vma, &shmem->object.vmas, struct vma, object_link)
		if (vma->backing.shared && !vma->backing.never_writable)
			return true;
	return false;
}

static bool object_peek(struct vm_object *object, size_t index, uint64_t *pte)
{
	struct shmem *shmem = shmem_of(object);
	bool must_stay = is_cached(shmem, index) && mappings_may_write(shmem);
	uintptr_t frame = must_stay ? 0 : find_frame(shmem, index);

	*pte = page_frame_pte(frame);
	return frame && index < DIV_ROUND_UP(shmem_size(shmem), PAGE_BYTES);
}

static int prepare_page(struct shmem *shmem, size_t index)
{
	if (index >= DIV_ROUND_UP(shmem_size(shmem), PAGE_BYTES))
		return -ENXIO;
	if (!is_cached(shmem, index))
		return shmem_make_page(shmem, index);
	if (!find_frame(shmem, index)) {
		int error = page_cache_fill(shmem->cache, index);

		return !error ? -EAGAIN : error == -ENOMEM ? error : -ENXIO;
	}
	if (!mappings_may_write(shmem))
		return 0;
	return writes_through(shmem) ? page_cache_hold(shmem->cache, index)
				     : shmem_make_page(shmem, index);
}

static int object_page(struct vm_object *object, size_t index, uint64_t *pte)
{
	struct shmem *shmem = shmem_of(vm_object_get(object));
	int error = prepare_page(shmem, index);

	*pte = page_frame_pte(find_frame(shmem, index));
	vm_object_put(object);
	return error == -ENOSPC ? -ENXIO : error;
}

static void object_dirtied(struct vm_object *object, size_t index)
{
	if (writes_through(shmem_of(object)))
		page_cache_mark_dirty(shmem_of(object)->cache, index);
}

static int object_sync(struct vm_object *object)
{
	return writes_through(shmem_of(object)) ? page_cache_write_back(shmem_of(object)->cache)
						: 0;
}

static void object_release(struct vm_object *object)
{
	struct shmem *shmem = shmem_of(object);

	drop_pages(shmem, 0);
	if (shmem->cache) {
		page_cache_set_size(shmem->cache, 0);
		shmem->cache->ops->release(shmem->cache);
	}
	list_remove(&shmem->link);
	kfree(shmem);
}

struct shmem *shmem_create(const void *origin, size_t size)
{
	static const struct vm_object_ops ops = {
		.page = object_page,
		.release = object_release,
		.peek = object_peek,
		.dirtied = object_dirtied,
		.sync = object_sync,
	};
	struct shmem *shmem = size <= SHMEM_MAX_BYTES ? kmalloc(sizeof(*shmem)) : NULL;

	if (!shmem)
		return NULL;
	vm_object_init(&shmem->object, &ops);
	shmem->size = size;
	shmem->origin = origin;
	shmem->origin_bytes = origin ? size : 0;
	list_append(&all_shmems, &shmem->link);
	return shmem;
}

struct shmem *shmem_create_cached(struct page_cache *cache)
{
	struct shmem *shmem = shmem_create(NULL, cache->bytes);

	if (!shmem)
		return NULL;
	if (!page_cache_init(cache, &shmem->object)) {
		vm_object_put(&shmem->object);
		return NULL;
	}
	shmem->cache = cache;
	return shmem;
}

struct vm_object *shmem_object(struct shmem *shmem)
{
	return &shmem->object;
}

size_t shmem_size(const struct shmem *shmem)
{
	return writes_through(shmem) ? shmem->cache->bytes : shmem->size;
}

int shmem_resize(struct shmem *shmem, size_t size)
{
	size_t end = MIN(size, shmem->size);
	uintptr_t last = frame_at(shmem, end / PAGE_BYTES);

	if (size > SHMEM_MAX_BYTES)
		return -EFBIG;
	if (writes_through(shmem))
		return page_cache_resize(shmem->cache, size);
	if (shmem->cache)
		page_cache_set_size(shmem->cache, MIN(shmem->cache->bytes, size));
	if (last)
		memset(phys_to_virt(last) + end % PAGE_BYTES, 0, PAGE_BYTES - end % PAGE_BYTES);
	if (size < shmem->size)
		drop_pages(shmem, DIV_ROUND_UP(size, PAGE_BYTES));
	shmem->origin_bytes = MIN(shmem->origin_bytes, size);
	shmem->size = size;
	return 0;
}

size_t shmem_used_bytes(void)
{
	return used_bytes;
}

size_t shmem_limit_bytes(void)
{
	return memory_total_bytes() / 2;
}

void shmem_follow_migration(void)
{
	list_for_each(shmem, &all_shmems, struct shmem, link)
		for (size_t index = 0; index < shmem->capacity; index++)
			if (shmem->frames[index])
				shmem->frames[index] = page_frame_follow(shmem->frames[index]);
}
