/*
 * The page cache: the pages of a store whose bytes lie outside the machine. A clean page counts as
 * free memory, and any allocation may take it back, out of programs' page tables too.
 */
#pragma once

#include "kernel/mm/object.h"
#include "kernel/proc/wait.h"

#define CACHE_RUN_PAGES 32 /* the most in one read or write */

struct page_cache;

/* But for `release`, these are called with the cache's lock, and sleep. Pages are pinned frames. */
struct page_cache_ops {
	/* All of the bytes, or an errno. */
	int (*read)(struct page_cache *cache, size_t offset, void *const *pages, size_t bytes);
	void (*release)(struct page_cache *cache);

	/* For a cache that writes through. A write returns a count above 0, or an errno. */
	ssize_t (*write)(struct page_cache *cache, size_t offset, void *const *pages, size_t bytes);
	int (*resize)(struct page_cache *cache, size_t bytes);
	void (*report_loss)(struct page_cache *cache,
			    int error); /* when writing back begins to fail */
};

struct page_cache {
	/* Set by the owner before shmem_create_cached(). */
	const struct page_cache_ops *ops;
	size_t bytes;
	bool writes_through; /* otherwise changes stay in the store */

	struct mutex lock; /* held across each call of `ops` and what follows from it */
	struct vm_object *object;
	struct list pages;
	struct list held;      /* those that a mapping may have changed */
	struct list held_link; /* among the caches to write back, with a reference to `object` */
	bool failing;
};

/* page_cache.c */

/* False if memory is short. */
bool page_cache_init(struct page_cache *cache, struct vm_object *object);

/* The page's frame, good until the next allocation or sleep; 0 if it is not in memory. */
uintptr_t page_cache_find(struct page_cache *cache, size_t index);

/* Reads the page and its neighbours. Returns 0 or an errno. The caller holds the object. */
int page_cache_fill(struct page_cache *cache, size_t index);

/* Gives the caller a page that page_cache_find() has just found, with its reference. */
void page_cache_give_away(struct page_cache *cache, size_t index);

/* Pages beyond the new size go, and bytes beyond the old one are zeros. */
void page_cache_set_size(struct page_cache *cache, size_t bytes);

/* Drops the clean pages, as the bytes outside have changed. */
void page_cache_invalidate(struct page_cache *cache);

size_t page_cache_bytes(void);

/* For the page allocator: the clean pages, and freeing one. False if all are in use. */
size_t page_cache_clean_pages(void);
bool page_cache_reclaim(void);
void page_cache_follow_migration(void);

/* write_through.c. These sleep, and return as their kin in shmem.h do. */

ssize_t page_cache_write(struct page_cache *cache, const void __user *from, size_t bytes,
			 size_t offset);
int page_cache_resize(struct page_cache *cache, size_t bytes);

/* Lets a mapping change a page that page_cache_find() has just found. Returns as an object's
 * `page`. */
int page_cache_hold(struct page_cache *cache, size_t index);
void page_cache_mark_dirty(struct page_cache *cache, size_t index);

/* Write what mappings have changed, in one cache or all. What fails stays, to be tried again. */
int page_cache_write_back(struct page_cache *cache);
int page_cache_write_back_all(void);
