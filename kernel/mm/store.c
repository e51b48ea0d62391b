/* Stores: an array of pages, each made when it is first written or mapped. */
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/frame.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/space.h"
#include "kernel/mm/store_pages.h"
#include "kernel/mm/table.h"

static struct list stores = LIST_INIT(stores);
static size_t used_bytes;

static struct store *store_of(struct vm_object *object)
{
	return container_of(object, struct store, object);
}

static bool grow_array(struct store *store, size_t index)
{
	size_t capacity = MAX(index + 1, 2 * store->capacity);
	size_t more_bytes = (capacity - store->capacity) * sizeof(*store->frames);
	uintptr_t *frames;

	if (more_bytes > PAGE_BYTES && used_bytes + more_bytes > store_limit_bytes() &&
	    !store->origin)
		return false;
	frames = kmalloc(capacity * sizeof(*frames));
	if (!frames)
		return false;
	memcpy(frames, store->frames, store->capacity * sizeof(*frames));
	kfree(store->frames);
	store->frames = frames;
	store->capacity = capacity;
	used_bytes += more_bytes;
	return true;
}

int store_make_page(struct store *store, size_t index)
{
	size_t offset = index * PAGE_BYTES;
	size_t known =
		offset < store->origin_bytes ? MIN(store->origin_bytes - offset, PAGE_BYTES) : 0;
	uintptr_t frame;

	if (frame_at(store, index))
		return 0;
	/* A full file system must not keep programs from starting. */
	if (!known && (used_bytes >= store_limit_bytes() || !memory_can_spare(PAGE_BYTES)))
		return -ENOSPC;
	if (index >= store->capacity && !grow_array(store, index))
		return -ENOSPC;
	if (is_cached(store, index)) {
		/* It stays the same frame, so mappings that have it see what is written. */
		frame = cache_find(store->cache, index);
		if (!frame)
			return -EAGAIN;
		cache_give_away(store->cache, index);
	} else {
		frame = frame_alloc();
		if (!frame)
			return -ENOMEM;
		if (known)
			memcpy(phys_to_virt(frame), store->origin + offset, known);
		memset(phys_to_virt(frame) + known, 0, PAGE_BYTES - known);
	}
	store->frames[index] = frame;
	used_bytes += PAGE_BYTES;
	return 0;
}

static void drop_pages(struct store *store, size_t first)
{
	vm_object_truncate(&store->object, first);
	for (size_t index = first; index < store->capacity; index++) {
		if (store->frames[index]) {
			frame_put(store->frames[index]);
			store->frames[index] = 0;
			used_bytes -= PAGE_BYTES;
		}
	}
	if (!first) {
		used_bytes -= store->capacity * sizeof(*store->frames);
		kfree(store->frames);
		store->frames = NULL;
		store->capacity = 0;
	}
}

static bool mappings_may_store(const struct store *store)
{
	list_for_each(area, &store->object.areas, struct area, object_link)
		if (area->backing.shared && !area->backing.never_writable)
			return true;
	return false;
}

static bool object_peek(struct vm_object *object, size_t index, uint64_t *entry)
{
	struct store *store = store_of(object);
	bool must_stay = is_cached(store, index) && mappings_may_store(store);
	uintptr_t frame = must_stay ? 0 : find_frame(store, index);

	*entry = frame_entry(frame);
	return frame && index < DIV_ROUND_UP(store_size(store), PAGE_BYTES);
}

static int prepare_page(struct store *store, size_t index)
{
	if (index >= DIV_ROUND_UP(store_size(store), PAGE_BYTES))
		return -ENXIO;
	if (!is_cached(store, index))
		return store_make_page(store, index);
	if (!find_frame(store, index)) {
		int error = cache_fill(store->cache, index);

		return !error ? -EAGAIN : error == -ENOMEM ? error : -ENXIO;
	}
	if (!mappings_may_store(store))
		return 0;
	return writes_through(store) ? cache_hold(store->cache, index)
				     : store_make_page(store, index);
}

static int object_page(struct vm_object *object, size_t index, uint64_t *entry)
{
	struct store *store = store_of(vm_object_get(object));
	int error = prepare_page(store, index);

	*entry = frame_entry(find_frame(store, index));
	vm_object_put(object);
	return error == -ENOSPC ? -ENXIO : error;
}

static void object_dirtied(struct vm_object *object, size_t index)
{
	if (writes_through(store_of(object)))
		cache_mark_dirty(store_of(object)->cache, index);
}

static int object_sync(struct vm_object *object)
{
	return writes_through(store_of(object)) ? cache_write_back(store_of(object)->cache) : 0;
}

static void object_release(struct vm_object *object)
{
	struct store *store = store_of(object);

	drop_pages(store, 0);
	if (store->cache) {
		cache_set_size(store->cache, 0);
		store->cache->ops->release(store->cache);
	}
	list_remove(&store->link);
	kfree(store);
}

struct store *store_create(const void *origin, size_t size)
{
	static const struct vm_object_ops ops = {
		.page = object_page,
		.release = object_release,
		.peek = object_peek,
		.dirtied = object_dirtied,
		.sync = object_sync,
	};
	struct store *store = size <= STORE_MAX_BYTES ? kmalloc(sizeof(*store)) : NULL;

	if (!store)
		return NULL;
	vm_object_init(&store->object, &ops);
	store->size = size;
	store->origin = origin;
	store->origin_bytes = origin ? size : 0;
	list_append(&stores, &store->link);
	return store;
}

struct store *store_create_cached(struct cache *cache)
{
	struct store *store = store_create(NULL, cache->bytes);

	if (!store)
		return NULL;
	if (!cache_init(cache, &store->object)) {
		vm_object_put(&store->object);
		return NULL;
	}
	store->cache = cache;
	return store;
}

struct vm_object *store_object(struct store *store)
{
	return &store->object;
}

size_t store_size(const struct store *store)
{
	return writes_through(store) ? store->cache->bytes : store->size;
}

int store_resize(struct store *store, size_t size)
{
	size_t end = MIN(size, store->size);
	uintptr_t last = frame_at(store, end / PAGE_BYTES);

	if (size > STORE_MAX_BYTES)
		return -EFBIG;
	if (writes_through(store))
		return cache_resize(store->cache, size);
	if (store->cache)
		cache_set_size(store->cache, MIN(store->cache->bytes, size));
	if (last)
		memset(phys_to_virt(last) + end % PAGE_BYTES, 0, PAGE_BYTES - end % PAGE_BYTES);
	if (size < store->size)
		drop_pages(store, DIV_ROUND_UP(size, PAGE_BYTES));
	store->origin_bytes = MIN(store->origin_bytes, size);
	store->size = size;
	return 0;
}

size_t store_used_bytes(void)
{
	return used_bytes;
}

size_t store_limit_bytes(void)
{
	return memory_total_bytes() / 2;
}

void stores_follow_frames(void)
{
	list_for_each(store, &stores, struct store, link)
		for (size_t index = 0; index < store->capacity; index++)
			if (store->frames[index])
				store->frames[index] = frame_follow(store->frames[index]);
}
