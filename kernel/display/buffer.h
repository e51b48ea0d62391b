/*
 * Memory that programs can map and that displays can show: a picture, a frame or a dma-buf. None of
 * this needs a lock, unless it says so.
 */
#pragma once

#include "kernel/fb/port.h"

struct display_buffer {
	struct port_region *region; /* also counts the references */
	uint8_t *memory;	    /* NULL if it has none at present */
	size_t bytes;
	bool mapped;
	bool may_grow; /* so a mapping of all of it keeps the addresses after it free */
	void (*release)(struct display_buffer *buffer);

	/* Under a manual refresh, displays show a copy at this offset, and stores are held back. */
	size_t shown_offset;
	size_t held_first, held_end;
};

/*
 * The caller has one reference. `release` runs after the last, and frees the buffer. Programs wait
 * until its region is backed.
 */
int display_buffer_init(struct display_buffer *buffer,
			void (*release)(struct display_buffer *buffer));

/* NULL is fine. */
void display_buffer_get(struct display_buffer *buffer);
void display_buffer_put(struct display_buffer *buffer);

/* Tells the displays that show the buffer of a change that the holder of its lock has made. */
void display_buffer_written(struct display_buffer *buffer, size_t offset, size_t bytes);

/* Tells them what programs have stored through their mappings since the last call. */
void display_buffer_collect(struct display_buffer *buffer);

/* Lets the stores that were held back show. The caller holds the lock, and may sleep. */
void display_buffer_show_held(struct display_buffer *buffer);

/* Returns when they all show what it holds. The caller holds no device's lock. */
int display_buffer_sync(struct display_buffer *buffer);
