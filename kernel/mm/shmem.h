/*
 * A store holds the bytes of a file in memory, or of a shared anonymous mapping: sparse, and
 * mappable through shmem_object(). Stores together may fill half of memory.
 */
#pragma once

#include "kernel/mm/object.h"

#define SHMEM_MAX_BYTES (16 * GIB)

struct page_cache;
struct shmem;

/*
 * A store that starts as the `size` bytes at `origin`, which must stay for good, or as zeros if
 * that is NULL. A page is copied only when it is first written or mapped. NULL if memory is short.
 */
struct shmem *shmem_create(const void *origin, size_t size);

/*
 * A store whose bytes come through a cache, which it releases in the end; NULL if memory is short.
 * Reading, writing and resizing it sleep, and may give any errno.
 */
struct shmem *shmem_create_cached(struct page_cache *cache);

/* The same thing as an object, with no new reference. vm_object_put() on it frees the store. */
struct vm_object *shmem_object(struct shmem *shmem);

size_t shmem_size(const struct shmem *shmem);

/* Returns 0 or -EFBIG. */
int shmem_resize(struct shmem *shmem, size_t size);

/* Reads stop at the end, writes extend it. They return the count, -EFAULT, -ENOSPC or -EFBIG. */
ssize_t shmem_read(struct shmem *shmem, void __user *to, size_t bytes, size_t offset);
ssize_t shmem_write(struct shmem *shmem, const void __user *from, size_t bytes, size_t offset);

/* Short at the end of the store, and after an error. */
size_t shmem_read_kernel(struct shmem *shmem, void *to, size_t bytes, size_t offset);

/* What all stores together hold, and may hold. */
size_t shmem_used_bytes(void);
size_t shmem_limit_bytes(void);
