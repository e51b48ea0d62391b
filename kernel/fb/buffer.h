/*
 * Memory that programs can map, and the devices that watch it for their stores: a driver's buffer,
 * the picture of /dev/fbN or a dma-buf. Only fb_buffer_sync() sleeps, so none of this needs a lock.
 */
#pragma once

#include "kernel/fb/port.h"
#include "kernel/lib/list.h"

struct fb;

struct fb_buffer {
	struct port_region *region; /* also counts the references */
	uint8_t *memory;	    /* NULL if it has none at present */
	size_t bytes;
	bool mapped;
	struct list watches;
	void (*release)(struct fb_buffer *buffer);
};

/* A device's interest in a buffer. While the buffer is mapped, the device is refreshed. */
struct fb_watch {
	struct fb *fb;
	struct fb_buffer *buffer; /* NULL if it is stopped */
	void (*stored)(struct fb_watch *watch, size_t offset, size_t bytes);
	bool unneeded; /* the device shows these stores by itself */
	struct list in_buffer, in_fb;
};

/* The caller has one reference, and gives the buffer memory. `release` runs after the last. */
int fb_buffer_init(struct fb_buffer *buffer, void (*release)(struct fb_buffer *buffer));

/* The same for a buffer that stands alone and does not own its memory. NULL on failure. */
struct fb_buffer *fb_buffer_create(void);

/* NULL is fine. */
void fb_buffer_get(struct fb_buffer *buffer);
void fb_buffer_put(struct fb_buffer *buffer);

/* As port_region_back(). */
void fb_buffer_back(struct fb_buffer *buffer, void *memory, size_t bytes, void *tail);

/* Tells the watches of a change that the kernel made. */
void fb_buffer_stored(struct fb_buffer *buffer, size_t offset, size_t bytes);

/* Tells the watches what programs have stored since the last call. */
void fb_buffer_collect(struct fb_buffer *buffer);

/* Returns when every device that watches the buffer shows it. The caller holds no device's lock. */
int fb_buffer_sync(struct fb_buffer *buffer);

/* The caller has filled in `fb` and `stored`, and keeps a reference until it stops the watch. */
void fb_watch_start(struct fb_watch *watch, struct fb_buffer *buffer, bool unneeded);
void fb_watch_stop(struct fb_watch *watch);
