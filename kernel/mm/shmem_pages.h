/* The internals of a shmem object, which shmem.c and shmem_io.c share. */
#pragma once

#include "kernel/mm/page_cache.h"
#include "kernel/mm/shmem.h"

struct shmem {
	struct vm_object object;
	size_t size;
	const char *origin; /* the initial contents, for pages that have no frame yet */
	size_t origin_bytes;
	/* If set, it replaces `origin`. A write-through cache also replaces `frames` and `size`. */
	struct page_cache *cache;
	uintptr_t *frames; /* by page index, 0 for none; bytes beyond `size` are zero */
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

/* Whether the page comes from the page cache, even if it has not been read yet. */
static inline bool is_cached(const struct shmem *shmem, size_t index)
{
	return shmem->cache && !frame_at(shmem, index) && index * PAGE_BYTES < shmem->cache->bytes;
}

/* Returns the page frame that holds the page now, or 0. */
static inline uintptr_t find_frame(struct shmem *shmem, size_t index)
{
	return is_cached(shmem, index) ? page_cache_find(shmem->cache, index)
				       : frame_at(shmem, index);
}

/*
 * Gives the object its own frame for a page, so that the page can be written. Returns 0, -ENOSPC,
 * -ENOMEM, or -EAGAIN if the page must first be read into the page cache.
 */
int shmem_make_page(struct shmem *shmem, size_t index);
