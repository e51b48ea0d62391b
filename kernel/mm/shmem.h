/*
 * A shmem object holds the contents of a file in memory, or of a shared anonymous mapping, as in
 * Linux's tmpfs. It is sparse, and can be mapped through shmem_object(). All shmem objects together
 * may fill half of memory.
 */
#pragma once

#include "kernel/mm/object.h"

#define SHMEM_MAX_BYTES (16 * GIB)

struct page_cache;
struct shmem;

/*
 * Creates an object that starts as the `size` bytes at `origin`, or as zeros if that is NULL. The
 * origin must stay in memory for ever, because a page is copied only when it is first written or
 * mapped. Returns NULL if memory is short.
 */
struct shmem *shmem_create(const void *origin, size_t size);

/*
 * Creates an object whose contents come through a page cache, which it releases when it is freed.
 * Returns NULL if memory is short. Reading, writing and resizing it sleep, and may give any errno.
 */
struct shmem *shmem_create_cached(struct page_cache *cache);

/* Returns its VM object, without a new reference. The last vm_object_put() frees both. */
struct vm_object *shmem_object(struct shmem *shmem);

size_t shmem_size(const struct shmem *shmem);

/* Returns 0 or -EFBIG. */
int shmem_resize(struct shmem *shmem, size_t size);

/* Reads stop at the end and writes extend it. They return the count, -EFAULT, -ENOSPC or -EFBIG. */
ssize_t shmem_read(struct shmem *shmem, void __user *to, size_t bytes, size_t offset);
ssize_t shmem_write(struct shmem *shmem, const void __user *from, size_t bytes, size_t offset);

/* Reads into kernel memory. The count is short at the end of the object and after an error. */
size_t shmem_read_kernel(struct shmem *shmem, void *to, size_t bytes, size_t offset);

/* The memory that all shmem objects together use, and the most that they may use. */
size_t shmem_used_bytes(void);
size_t shmem_limit_bytes(void);
