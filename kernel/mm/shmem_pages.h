/* What shmem.c and shmem_io.c share: where each of a store's pages is. */
#pragma once

#include "kernel/mm/page_cache.h"
#include "kernel/mm/shmem.h"

struct shmem {
	struct vm_object object;
	size_t size;
	const char *origin; /* what a page that was never made holds; zeros beyond it */
	size_t origin_bytes;
	/* Stands in for the origin, and if it writes through for all the rest. */
	struct page_cache *cache;
	uintptr_t *frames; /* 0 where there is none; all beyond `size` is zeros */
	size_t capacity;
	struct list link;
};

static inline uintptr_t frame_at(const struct shmem *shmem, size_t index)
{
	return index < shmem->capacity ? shmem->frames[index] : 0;
}

static inline bool writes_through(const struct shmem *shmem)
{
	return shmem->cache && shmem->cache->writes_through;
}

/* Whether a page's bytes are the cache's, in memory or not. */
static inline bool is_cached(const struct shmem *shmem, size_t index)
{
	return shmem->cache && !frame_at(shmem, index) && index * PAGE_BYTES < shmem->cache->bytes;
}

/* The frame that has a page now, or 0. */
static inline uintptr_t find_frame(struct shmem *shmem, size_t index)
{
	return is_cached(shmem, index) ? page_cache_find(shmem->cache, index)
				       : frame_at(shmem, index);
}

/* Makes a page the store's own. Returns 0, -ENOSPC, -ENOMEM, or -EAGAIN to be fetched first. */
int shmem_make_page(struct shmem *shmem, size_t index);
