/*
 * A store holds the bytes of a file in memory, or of a shared anonymous mapping: sparse, and
 * mappable through store_object(). Stores together may fill half of memory.
 */
#pragma once

#include "kernel/mm/object.h"

#define STORE_MAX_BYTES (16 * GIB)

struct cache;
struct store;

/*
 * A store that starts as the `size` bytes at `origin`, which must stay for good, or as zeros if
 * that is NULL. A page is copied only when it is first written or mapped. NULL if memory is short.
 */
struct store *store_create(const void *origin, size_t size);

/*
 * A store whose bytes come through a cache, which it releases in the end; NULL if memory is short.
 * Reading, writing and resizing it sleep, and may give any errno.
 */
struct store *store_create_cached(struct cache *cache);

/* The same thing as an object, with no new reference. vm_object_put() on it frees the store. */
struct vm_object *store_object(struct store *store);

size_t store_size(const struct store *store);

/* Returns 0 or -EFBIG. */
int store_resize(struct store *store, size_t size);

/* Reads stop at the end, writes extend it. They return the count, -EFAULT, -ENOSPC or -EFBIG. */
ssize_t store_read(struct store *store, void __user *to, size_t bytes, size_t offset);
ssize_t store_write(struct store *store, const void __user *from, size_t bytes, size_t offset);

/* Short at the end of the store, and after an error. */
size_t store_read_kernel(struct store *store, void *to, size_t bytes, size_t offset);

/* What all stores together hold, and may hold. */
size_t store_used_bytes(void);
size_t store_limit_bytes(void);
