/*
 * The framebuffer core's interface to the layers above it: the registered devices, their modes, and
 * the calls into their drivers. Only the core calls a driver, and it keeps every guarantee that
 * fb_dev.h gives. kernel/display decides what is in a device's buffer.
 */
#pragma once

#include "kernel/fb/damage.h"
#include "kernel/fb/describe.h"

#define FB_REFRESH_HZ 60
#define FB_STRIP_BYTES (256 * KIB) /* the most that is copied between two calls of port_pause() */

/* One of a device's fixed modes, or a custom mode that it can set. */
struct fb_mode {
	size_t index;
	struct fb_packed_mode custom; /* valid if `index` is the one after the fixed modes */
	/* The pan area to get from load_room, or 0; fb_same_mode() ignores it. */
	size_t room_bytes;
};

/* A mode as a user names it: by index, or as WxH[-BPP]. */
struct fb_mode_request {
	uint64_t index;
	struct fb_size size; /* zero if the request is an index */
	uint32_t depth;	     /* zero selects the best depth */
};

struct fb_stats {
	uint64_t flushes, flushed_bytes; /* flush calls to the driver, and the bytes they covered */
	uint64_t flush_errors;
	uint64_t mode_changes;
	uint64_t updates; /* increases whenever the image on the device may have changed */
};

struct fb {
	/* These do not change after registration. */
	struct fb_dev *dev;
	unsigned int number;
	struct fb_mode_info *modes[FB_MODE_LIMIT];
	size_t mode_count; /* the number of fixed modes, which is also the custom mode's index */
	struct port_lock *lock;

	/* These may change without the lock, but no update of them spans a sleep. */
	struct fb_damage damage; /* not yet flushed */
	/* The host window was resized, and preferred_size has not been called since. */
	bool resized;
	uint64_t info_index; /* the last that any program wrote to sysfs's `info` */
	bool lock_broken;    /* set after a panic: locking then does nothing */

	/* Protected by the lock. */
	/* The display's timer, which a resize fires; NULL if there is none. */
	struct port_timer *timer;
	/* The listed custom mode; layer_count is 0 if there is none. */
	struct fb_packed_mode custom;
	/*
	 * A mode for the host window that will replace `custom` when that is not in use;
	 * layer_count is 0 if there is none.
	 */
	struct fb_packed_mode offer;
	uint8_t edid[FB_EDID_LIMIT];
	size_t edid_bytes;
	size_t most_room_bytes; /* the largest pan area that the driver has had in any mode */
	struct fb_stats stats;

	/* Protected by the lock: the state that was last set in the driver. */
	struct fb_mode mode;
	struct fb_pan pan;
	const void *scanout; /* from fb_set_scanout(); NULL while the driver's buffer is shown */
	bool blanked;
	uint32_t palette[FB_PALETTE_SIZE];
	bool loaded;
	void __phys *base;
	uint8_t *memory;   /* the driver's buffer; NULL if the last fb_enter() failed to load it */
	size_t room_bytes; /* the bytes mapped at `memory`, pan area included */
	bool black;	   /* true from fb_enter() until the display draws in the buffer */
};

/* The caller need not hold the lock for the following functions. */

/* Returns fbN, or NULL if there is no such device. */
struct fb *fb_get(size_t number);

/*
 * Takes the value of one video= parameter, which sets the initial mode of devices that register
 * later. NULL forgets all values. Call the second function when all devices have registered.
 */
void fb_prefer_mode(const char *text);
void fb_log_unused_preferences(void);

/* Each device has its own lock, so a device that hangs does not block the others. */
void fb_lock(struct fb *fb);
int fb_lock_killable(struct fb *fb); /* fails with -EINTR if the caller is being killed */
void fb_unlock(struct fb *fb);

/*
 * Returns the fixed or custom mode with this index, or NULL. It is valid until the caller sleeps.
 */
const struct fb_mode_info *fb_mode_info(const struct fb *fb, uint64_t index);
const struct fb_mode_info *fb_info_of(const struct fb *fb, const struct fb_mode *mode);
bool fb_same_mode(const struct fb *fb, const struct fb_mode *a, const struct fb_mode *b);

static inline const struct fb_mode_info *fb_current(const struct fb *fb)
{
	return fb_info_of(fb, &fb->mode);
}

/* Returns a score that is higher for modes that show a colour image better. Text modes score 0. */
unsigned int fb_mode_quality(const struct fb_mode_info *mode);

/* Like memcpy(), but calls port_pause() between strips. If `from` is NULL, it clears `to`. */
void fb_copy(uint8_t *to, const uint8_t *from, size_t bytes);

/* The caller holds the lock for all remaining functions. The first three change nothing. */

/*
 * These return -EINVAL if the device does not support the mode. A custom mode's width may be
 * rounded up.
 */
int fb_find_mode(const struct fb *fb, const struct fb_mode_request *request, struct fb_mode *mode);
int fb_describe_custom(const struct fb *fb, uint32_t format, struct fb_size size,
		       struct fb_mode *mode);

/* Returns how much RAM the driver allocates for its buffer in this mode. */
size_t fb_ram_bytes(const struct fb *fb, const struct fb_mode *mode);

/*
 * Sets the mode and loads its buffer. The buffer is black, not panned and not yet flushed, and the
 * palette is the default one. After a failure, the device may be in the old mode, the new mode or
 * no mode until the next call.
 */
int fb_enter(struct fb *fb, const struct fb_mode *mode);

/* Call this with the mode that users see. It updates the custom mode that fb_mode_info() lists. */
void fb_keep_mode(struct fb *fb, const struct fb_mode *mode);

/* Unloads the buffer. Until the next fb_enter(), the caller may call the driver directly. */
int fb_unload(struct fb *fb);

/* Returns true and fills in `mode` if the host window has a new size that the device can set. */
bool fb_window_mode(struct fb *fb, struct fb_mode *mode);

/* Has fb_keep_mode() list this as the custom mode, as soon as the old one is not in use. */
void fb_offer_mode(struct fb *fb, const struct fb_mode *mode);

/* These call the driver only if the value changes. They return -EOPNOTSUPP if it has no method. */
int fb_pan(struct fb *fb, struct fb_pan pan);
int fb_blank(struct fb *fb, bool blank);

/* Likewise. After a change from one caller's memory to another, the caller adds the damage. */
int fb_set_scanout(struct fb *fb, const void *memory);

/* Does nothing if the mode has no palette or the driver has no set_palette method. */
int fb_set_palette(struct fb *fb, const uint32_t *colours);

/* Marks a rectangle of the visible area as needing a flush. */
void fb_damage(struct fb *fb, struct fb_rect area);

/* Flushes the damage. If the driver fails, the damage is kept for the next call. */
int fb_flush(struct fb *fb);

/* Calls flush_buffer without any damage, to wait for writes that have not reached the card yet. */
int fb_drain(struct fb *fb);

/* Waits for the device's next vertical blank. Returns -EOPNOTSUPP if the driver cannot. */
int fb_wait_vsync(struct fb *fb);
