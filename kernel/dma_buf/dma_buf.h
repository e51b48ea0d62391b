/*
 * A dma-buf is a file descriptor for a display buffer, by which programs map the buffer and pass it
 * between devices and processes. Front ends use the first three functions. The files beside this
 * header implement them for Gauley, and a port supplies its own.
 */
#pragma once

#include "kernel/display/buffer.h"

/* The flags of a descriptor have the values of Linux's open(). */
#define DMA_FILE_RDWR 0x2
#define DMA_FILE_CLOEXEC 0x80000

/* Allocates whole pages that any display can show. Returns 0, -EINVAL or -ENOMEM. */
static inline int dma_buf_create(uint64_t bytes, struct display_buffer **buffer)
{
	return bytes > PORT_REGION_MAX_BYTES
		       ? -EINVAL
		       : display_buffer_create(NULL, ROUND_UP(bytes, PAGE_BYTES), buffer);
}

/*
 * Exports a buffer, which pins it in RAM. Returns a new descriptor or an errno. The caller holds no
 * device's lock.
 */
int dma_file_install(struct display_buffer *buffer, unsigned int flags);

/* Imports a descriptor: gives a new reference to its buffer. Returns 0, -EBADF or -EINVAL. */
int dma_file_buffer(int fd, struct display_buffer **buffer);

struct vm_object;

/* The mmap method for any file that maps a buffer. Gives a new reference, or returns -EINVAL. */
int dma_buf_mmap(struct display_buffer *buffer, uint64_t offset, uint64_t bytes,
		 struct vm_object **object);

/* Creates the files in /dev/dma_heap. Returns 0 or an errno. */
int dma_heap_register(void);
