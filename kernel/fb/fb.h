/*
 * The core, as the code above it sees it: the registered devices, their modes, and the calls into
 * their drivers. It is the only caller of a driver, and keeps every promise of fb_dev.h. What is in
 * a device's buffer is not its concern: kernel/display owns that.
 */
#pragma once

#include "kernel/fb/damage.h"
#include "kernel/fb/describe.h"

#define FB_REFRESH_HZ 60
#define FB_STRIP_BYTES (256 * KIB) /* copied between two calls of port_pause() */

/* A mode that a device has or can make. */
struct fb_mode {
	size_t index;
	struct fb_packed_mode custom; /* if the index is the one after the fixed modes */
	size_t room_bytes;	      /* for load_room, or 0; does not make it another mode */
};

/* An index, or WxH[-BPP]. */
struct fb_mode_request {
	uint64_t index;
	struct fb_size size; /* zero if it is an index */
	uint32_t depth;	     /* zero for the best */
};

struct fb_stats {
	uint64_t flushes, flushed_bytes; /* calls into the driver, and the changes they carried */
	uint64_t flush_errors;
	uint64_t mode_changes;
};

struct fb {
	/* Fixed from registration on. */
	struct fb_dev *dev;
	unsigned int number;
	struct fb_mode_info *modes[FB_MODE_LIMIT];
	size_t mode_count; /* of the fixed modes, and so the custom one's index */
	struct port_lock *lock;

	/* These change without the lock, but never across a sleep. */
	struct fb_damage damage; /* not yet flushed */
	bool resized;		 /* the host's window, and the driver has not been asked yet */
	bool lock_broken;

	/* Under the lock. */
	struct port_timer *timer;     /* the display's, to be run after a resize; NULL if none */
	struct fb_packed_mode custom; /* layer_count is 0 until there is one */
	struct fb_packed_mode offer;  /* likewise: a window's size that waits for that index */
	uint8_t edid[FB_EDID_LIMIT];
	size_t edid_bytes;
	size_t most_room_bytes; /* the largest room_bytes that the driver has given in any mode */
	struct fb_stats stats;

	/* Under the lock: what the driver was last told. */
	struct fb_mode mode;
	struct fb_pan pan;
	bool blanked;
	uint32_t palette[FB_PALETTE_SIZE];
	bool loaded;
	void __phys *base;
	uint8_t *memory;   /* the driver's buffer; NULL if the last fb_enter() failed to load it */
	size_t room_bytes; /* at `memory`: at least the mode's buffer_size */
	bool black;	   /* from fb_enter() until the display fills the buffer */
};

/* These need no lock. */

/* NULL if there is no such device. */
struct fb *fb_get(size_t number);

/* Takes video=WxH[-BPP] as the first mode of devices that register from now on. NULL for none. */
void fb_prefer_mode(const char *text);

/* Each device has its own lock, so one that hangs holds up no other. */
void fb_lock(struct fb *fb);
int fb_lock_killable(struct fb *fb); /* or -EINTR without it, if the caller is being killed */
void fb_unlock(struct fb *fb);

/* The mode with this index, the custom one included, or NULL. Valid until the caller sleeps. */
const struct fb_mode_info *fb_mode_info(const struct fb *fb, uint64_t index);
const struct fb_mode_info *fb_info_of(const struct fb *fb, const struct fb_mode *mode);
bool fb_same_mode(const struct fb *fb, const struct fb_mode *a, const struct fb_mode *b);

static inline const struct fb_mode_info *fb_current(const struct fb *fb)
{
	return fb_info_of(fb, &fb->mode);
}

/* Orders modes by how well they show a colour picture. Text is 0. */
unsigned int fb_mode_quality(const struct fb_mode_info *mode);

/* As memcpy(), or clears if `from` is NULL, but lets others run on the way. */
void fb_copy(uint8_t *to, const uint8_t *from, size_t bytes);

/* For the rest, the caller holds the lock. These three only answer. */

/* -EINVAL if the device has no such mode and cannot make it. A custom width may be rounded up. */
int fb_find_mode(const struct fb *fb, const struct fb_mode_request *request, struct fb_mode *mode);
int fb_describe_custom(const struct fb *fb, uint32_t format, struct fb_size size,
		       struct fb_mode *mode);

/* How much of the machine's memory the driver takes for its buffer in this mode. */
size_t fb_ram_bytes(const struct fb *fb, const struct fb_mode *mode);

/*
 * Sets the mode and loads its buffer: black, unpanned, in the default palette and not yet flushed.
 * After a failure the device may be in either mode or in none, until the next call.
 */
int fb_enter(struct fb *fb, const struct fb_mode *mode);

/* Says that the mode is there to stay, so that a custom one is listed. */
void fb_keep_mode(struct fb *fb);

/* Leaves the driver unloaded, to be called directly until the next fb_enter(). */
int fb_unload(struct fb *fb);

/* False unless the host's window has a new size, and the device can make a mode for it. */
bool fb_window_mode(struct fb *fb, struct fb_mode *mode);

/* Lists such a mode for later, in the place of the custom one once that is not in use. */
void fb_offer_mode(struct fb *fb, const struct fb_mode *mode);

/* The driver hears only of what differs from before. -EOPNOTSUPP if it lacks the method. */
int fb_pan(struct fb *fb, struct fb_pan pan);
int fb_blank(struct fb *fb, bool blank);

/* Does nothing in a mode, or on a device, whose palette cannot be set. */
int fb_set_palette(struct fb *fb, const uint32_t *colours);

/* Notes that this part of the mode has to be flushed. */
void fb_damage(struct fb *fb, struct fb_rect area);

/* Flushes what has been noted. After a failure it stays noted. */
int fb_flush(struct fb *fb);

/* Calls flush_buffer with nothing noted, for stores that may still be on their way to the card. */
int fb_drain(struct fb *fb);

/* Returns at the device's next refresh, or gives -EOPNOTSUPP if it has none of its own. */
int fb_wait_vsync(struct fb *fb);
