/* What store.c and store_io.c share: where each of a store's pages is. */
#pragma once

#include "kernel/mm/cache.h"
#include "kernel/mm/store.h"

struct store {
	struct vm_object object;
	size_t size;
	const char *origin; /* what a page that was never made holds; zeros beyond it */
	size_t origin_bytes;
	/* Stands in for the origin, and if it writes through for all the rest. */
	struct cache *cache;
	uintptr_t *frames; /* 0 where there is none; all beyond `size` is zeros */
	size_t capacity;
	struct list link;
};

static inline uintptr_t frame_at(const struct store *store, size_t index)
{
	return index < store->capacity ? store->frames[index] : 0;
}

static inline bool writes_through(const struct store *store)
{
	return store->cache && store->cache->writes_through;
}

/* Whether a page's bytes are the cache's, in memory or not. */
static inline bool is_cached(const struct store *store, size_t index)
{
	return store->cache && !frame_at(store, index) && index * PAGE_BYTES < store->cache->bytes;
}

/* The frame that has a page now, or 0. */
static inline uintptr_t find_frame(struct store *store, size_t index)
{
	return is_cached(store, index) ? cache_find(store->cache, index) : frame_at(store, index);
}

/* Makes a page the store's own. Returns 0, -ENOSPC, -ENOMEM, or -EAGAIN to be fetched first. */
int store_make_page(struct store *store, size_t index);
