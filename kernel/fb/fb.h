/*
 * The core, as the code above it sees it: the registered devices, their modes and their buffers.
 * It is the only caller of a driver, and keeps every promise of fb_dev.h. Each device has its own
 * lock and its own refresh thread, so one that hangs holds up no other.
 *
 * A device is always loaded, unless it failed both to change its mode and to go back. It is then
 * lost: `memory` is NULL and requests give -EIO, until a mode change succeeds.
 */
#pragma once

#include "kernel/fb/buffer.h"
#include "kernel/fb/damage.h"
#include "kernel/fb/describe.h"

#define FB_REFRESH_HZ 60

/* A mode that a device has or can make. */
struct fb_mode {
	size_t index;
	struct fb_packed_mode custom; /* if the index is the one after the fixed modes */
};

/* An index, or WxH[-BPP]. */
struct fb_mode_request {
	uint64_t index;
	struct fb_size size; /* zero if it is an index */
	uint32_t depth;	     /* zero for the best */
};

enum fb_event {
	FB_EVENT_RELOADED, /* the same picture is at another address */
	FB_EVENT_WRITTEN,  /* a program has written a picture */
	FB_EVENT_UNMAPPED, /* a watched buffer has lost its last mapping */
};

/* What stands on top of a device: its display. All are called with the lock, but for `notify`. */
struct fb_client_ops {
	/* Starts afresh in this mode, by way of fb_begin_change(). */
	int (*take_mode)(struct fb *fb, const struct fb_mode *mode);
	/* Makes the driver's buffer what the mode says it is: not panned, and no more than that. */
	int (*expose)(struct fb *fb);
	/* Brings the driver's buffer up to date, and calls fb_damage(). Must not sleep. */
	void (*draw)(struct fb *fb);
	/* Must not sleep. */
	void (*notify)(struct fb *fb, enum fb_event event);
};

/* All that a failed change has to put back, but for the picture. */
struct fb_setting {
	struct fb_mode mode;
	struct fb_pan pan;
	bool blanked;
	uint32_t palette[FB_PALETTE_SIZE];
	size_t alias_bytes; /* how much of the driver's memory backs the client's buffer; 0 for none
			     */
};

struct fb_stats {
	uint64_t flushes, flushed_bytes; /* calls into the driver, and the changes they carried */
	uint64_t flush_errors;
	uint64_t mode_changes;
};

/* Others may read it; only kernel/fb writes it. */
struct fb {
	/* Fixed from registration on. */
	struct fb_dev *dev;
	unsigned int number;
	struct fb_mode_info *modes[FB_MODE_LIMIT];
	size_t mode_count;	/* of the fixed modes, and so the custom one's index */
	struct fb_buffer *root; /* the driver's buffer as programs map it */
	struct port_lock *lock;
	struct port_timer *timer;

	/* These change without the lock, but never across a sleep. */
	struct list watches;
	struct fb_damage damage; /* not yet flushed */
	bool resized;		 /* and the driver not yet asked */
	bool lock_broken;

	/* Under the lock. */
	const struct fb_client_ops *client;
	void *client_context;
	struct fb_buffer *client_buffer;
	struct fb_packed_mode custom; /* layer_count is 0 until there is one */
	struct fb_packed_mode offer;  /* likewise: waits for the custom index to be free */
	uint8_t edid[FB_EDID_LIMIT];
	size_t edid_bytes;
	struct fb_stats stats;

	struct fb_setting setting;
	bool loaded;
	void __phys *base;
	uint8_t *memory;
	size_t room_bytes; /* at `memory`: at least the mode's buffer_size */
	uint8_t *tail;	   /* stands in for a last page that is partly somebody else's */
	struct fb_watch root_watch;

	bool changing;
	struct fb_setting saved;
	uint8_t *saved_picture; /* NULL if it was black */
};

/* These need no lock. */

/* NULL if there is no such device. */
struct fb *fb_get(size_t number);

/* Takes video=WxH[-BPP] as the first mode of devices that register from now on. NULL for none. */
void fb_prefer_mode(const char *text);

void fb_lock(struct fb *fb);
void fb_unlock(struct fb *fb);

/* For a panic: there is no lock from now on. False if the device is in no state to be drawn on. */
bool fb_break_lock(struct fb *fb);

/* The mode with this index, the custom one included, or NULL. Valid until the caller sleeps. */
const struct fb_mode_info *fb_mode_info(const struct fb *fb, uint64_t index);
const struct fb_mode_info *fb_info_of(const struct fb *fb, const struct fb_mode *mode);

static inline const struct fb_mode_info *fb_current(const struct fb *fb)
{
	return fb_info_of(fb, &fb->setting.mode);
}

bool fb_same_mode(const struct fb *fb, const struct fb_mode *a, const struct fb_mode *b);

/* Whether a program has the driver's buffer or the client's mapped. */
bool fb_pinned(const struct fb *fb);

uint64_t fb_next_refresh_ns(void);
void fb_notify(struct fb *fb, enum fb_event event);

/* These take the lock. */

/* -EINVAL if there is no such mode, -EBUSY if pinned. After a failure, mode and picture stay. */
int fb_set_mode(struct fb *fb, const struct fb_mode_request *request);

/* Returns when all that was drawn is on the display. */
int fb_sync(struct fb *fb);

/* The same, at the next refresh. */
int fb_wait_vsync(struct fb *fb);

/*
 * Lends the driver out, unloaded, to be called directly; -EBUSY if pinned. After success the caller
 * has the lock until it gives the driver back, unloaded and in any mode. Mode and picture return.
 */
int fb_borrow(struct fb *fb);
int fb_give_back(struct fb *fb);

/* For the rest, the caller holds the lock. */

/* `buffer` is what the client gives programs to map. All NULL detaches it. */
void fb_attach(struct fb *fb, const struct fb_client_ops *ops, void *context,
	       struct fb_buffer *buffer);

/* As the client's `expose`, before a program gets at the driver's buffer. */
int fb_expose(struct fb *fb);

/* Asks the driver for a custom mode; its width may be rounded up. Changes nothing. */
int fb_describe_custom(struct fb *fb, uint32_t format, struct fb_size size, struct fb_mode *mode);

/* Orders modes by how well they show a colour picture. Text is 0. */
unsigned int fb_mode_quality(const struct fb_mode_info *mode);

/*
 * Gives a black buffer in `mode`, unpanned and not yet flushed, and keeps what is needed to go
 * back. An alias is ended, and its buffer left suspended. After success call fb_end_change(), which
 * returns `error`, and if that is not 0 goes back, alias and all.
 */
int fb_begin_change(struct fb *fb, const struct fb_mode *mode);
int fb_end_change(struct fb *fb, int error);

/* Backs the client's buffer with the driver's memory: buffer_size bytes, or more within the room.
 */
void fb_alias(struct fb *fb, size_t bytes);
void fb_unalias(struct fb *fb);

/* Whether a store to the driver's buffer through a mapping shows with no help from the core. */
bool fb_shows_stores(const struct fb *fb);

/* The optional methods. Each gives -EOPNOTSUPP if the job is left to the caller. */
int fb_pan(struct fb *fb, struct fb_pan pan);
int fb_unpan(struct fb *fb);
int fb_set_palette(struct fb *fb, const uint32_t *colours);
int fb_blank(struct fb *fb, bool blank);

/* Notes that this part of the mode has to be flushed. */
void fb_damage(struct fb *fb, struct fb_rect area);

/* Makes the driver's buffer agree with what programs see of its last page. */
void fb_merge_tail(struct fb *fb);

/* Finds programs' stores, has the client draw, and flushes what has changed. */
int fb_refresh(struct fb *fb);
