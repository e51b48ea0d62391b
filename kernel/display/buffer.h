/*
 * A buffer is memory that programs can map and that planes can show: a dma-buf, the memory of
 * /dev/fbN, or a client's scanout buffer. It knows nothing of pixels; a framebuffer (state.h)
 * describes those. No function here needs a lock unless its comment says so.
 */
#pragma once

#include "kernel/fb/port.h"
#include "kernel/lib/list.h"

/* The limits of display_buffer_create(), for the whole system. */
#define DISPLAY_BUFFER_LIMIT 256
#define DISPLAY_BUFFER_TOTAL_BYTES GIB

/* Lower addresses are left for front ends to assign. */
#define DISPLAY_BUFFER_FIRST_ADDRESS (9 * PORT_REGION_MAX_BYTES)

struct display;

/* A buffer's size, and the RAM that holds it while it is not in video memory. */
struct display_storage {
	uint8_t *ram; /* NULL if it has none */
	size_t bytes;

	/*
	 * If this is not 0, the buffer is latched: planes show a second copy at this offset, which
	 * writes through a mapping reach only at display_buffer_latch().
	 */
	size_t latch_offset;
};

struct display_buffer {
	/* Front ends may read these. A commit can change `memory` and `bytes`. */
	struct port_region *region; /* what mmap maps; it also counts the references */
	uint8_t *memory;	    /* NULL, with `bytes` 0, while it has none */
	size_t bytes;
	bool mapped;

	/*
	 * A number that names the buffer to programs, where an interface wants a 32-bit address. No
	 * two buffers' ranges overlap. It is 0 unless display_buffer_create() made the buffer.
	 */
	uint32_t address;

	/* The rest is private. */
	struct display *display; /* whose video memory it may migrate to; NULL if it never moves */
	struct display_storage storage;
	bool may_grow; /* a mapping of all of it keeps the addresses after it free */
	bool written;  /* at any time */
	bool pinned;   /* it may not be in video memory after the next commit */
	size_t unlatched_first, unlatched_end; /* the range that waits for display_buffer_latch() */
	struct list link;
};

/*
 * Allocates a zeroed buffer and gives the caller one reference. Returns 0, -EINVAL or -ENOMEM.
 *
 * If `display` is NULL, the buffer stays in RAM and any display can show it. Otherwise only that
 * display can show it, and may migrate it to video memory to scan it out directly.
 */
int display_buffer_create(struct display *display, uint64_t bytes, struct display_buffer **buffer);

/*
 * Makes a buffer that was created for one display stay in RAM from now on, so that it can be
 * shared. It does nothing to other buffers. Takes that display's lock, and returns 0 or an errno.
 */
int display_buffer_pin(struct display_buffer *buffer);

/* Take and drop a reference. Both accept NULL. */
void display_buffer_get(struct display_buffer *buffer);
void display_buffer_put(struct display_buffer *buffer);

/* Reports a write by the kernel, as damage on every plane that shows those bytes. */
void display_buffer_written(struct display_buffer *buffer, size_t offset, size_t bytes);

/* Does the same for the pages that programs have written through mappings since the last call. */
void display_buffer_collect(struct display_buffer *buffer);

/* Lets planes see what was written to a latched buffer. The caller holds the lock; may sleep. */
void display_buffer_latch(struct display_buffer *buffer);

/*
 * An e-paper panel's buffer is latched, but display_buffer_latch() does nothing to it. Its front
 * end writes to the latched copy and reports the bytes that changed there, with the lock held.
 */
bool display_buffer_is_epaper(const struct display_buffer *buffer);
uint8_t *display_buffer_latched(const struct display_buffer *buffer);
void display_buffer_damage(struct display_buffer *buffer, size_t offset, size_t bytes);

/* Returns when every display that shows the buffer is up to date. The caller holds no lock. */
int display_buffer_sync(struct display_buffer *buffer);
