/*
 * What a display driver implements, and all that it needs of the core.
 *
 * Methods return 0 or a negative errno, and may sleep. The core calls one at a time for a device,
 * and keeps each promise below, so a driver checks none of them. A method that fails should change
 * nothing; a device that errs or stops answering gives -EIO.
 */
#pragma once

#include "kernel/lib/base.h"
#include "kernel/lib/errno.h"
#include "kernel/pixel/rect.h"
#include "uapi/fb.h"

#define FB_DEV_LIMIT 16
#define FB_MODE_LIMIT 256   /* fixed modes of one device */
#define FB_LAYER_LIMIT 8    /* layers of one mode */
#define FB_SIZE_LIMIT 8192  /* pixels across or down */
#define FB_EDID_LIMIT 1024  /* bytes */
#define FB_PALETTE_SIZE 256 /* colours */

struct fb_dev;

struct fb_size {
	uint32_t width, height;
};

/* A struct fb_mode_info with one layer, in a form that can stand in an array. */
struct fb_packed_mode {
	uint64_t buffer_size;
	uint32_t layer_count, reserved;
	struct fb_layer_info layer;
};

/* The buffer as lines of `pitch_bytes`, and the pixel that is to be the display's top left. */
struct fb_pan {
	uint32_t x, y;
	uint32_t pitch_bytes;
};

struct fb_dev_ops {
	/*
	 * Required.
	 *
	 * Modes count from 0 without gaps and never change; 0 is the display's preferred size.
	 * Gives NULL after the last. Each mode that it gives is put once, and stays valid until
	 * then.
	 */
	struct fb_mode_info *(*get_mode_info)(struct fb_dev *dev, size_t index);
	int (*put_mode_info)(struct fb_dev *dev, size_t index);

	/* Only while unloaded, and for a mode that exists. Undoes any pan and blanking. */
	int (*set_mode)(struct fb_dev *dev, size_t index);

	/* The current index, or an errno if no mode is set. */
	ssize_t (*get_mode)(struct fb_dev *dev);

	/* Gives buffer_size bytes, page-aligned. Only while unloaded, with a mode set. */
	int (*load_buffer)(struct fb_dev *dev, void __phys **base_out);

	/* *base is what load_buffer gave. After a failure the buffer counts as still loaded. */
	int (*unload_buffer)(struct fb_dev *dev, void __phys **base);

	/* Returns when the display shows the buffer. Only while loaded. */
	int (*flush_buffer)(struct fb_dev *dev);

	/*
	 * Optional: the core does without each, in software. Only while loaded, up to wait_vsync.
	 *
	 * As flush_buffer, for a rectangle that is inside the mode and not empty.
	 */
	int (*flush_rect)(struct fb_dev *dev, struct fb_rect area);

	/*
	 * Shows another part of the buffer, which lies within room_bytes. Only in a packed mode. If
	 * the device cannot do exactly that, leaves the old pan and fails.
	 */
	int (*pan)(struct fb_dev *dev, struct fb_pan pan);

	/*
	 * Loads FB_PALETTE_SIZE colours, 0x??RRGGBB, exact to 8 bits. Only in FB_FORMAT_INDEX8 and
	 * FB_FORMAT_BIT_PLANE modes, and always after such a mode is loaded. Without this method
	 * they must show pixel_default_palette. FB_FORMAT_MONO8's grey ramp is set_mode's job.
	 */
	int (*set_palette)(struct fb_dev *dev, const uint32_t *colours);

	/* Shows black at the mode's size, or the buffer again. -EOPNOTSUPP if this mode cannot. */
	int (*blank)(struct fb_dev *dev, bool blank);

	/* Returns at the display's next refresh. Leave it out unless the device really has one. */
	int (*wait_vsync)(struct fb_dev *dev);

	/*
	 * Custom sizes: both or neither. The core gives the custom mode its index, after the fixed
	 * ones; get_mode_info does not know it, and get_mode gives that index while it is set.
	 *
	 * describe_custom only answers, at any time. It fills in the mode of this format with the
	 * given height and the least width from the given one up that the device can make, or gives
	 * -EINVAL. Both are from 1 to FB_SIZE_LIMIT. set_custom is set_mode for such an answer; the
	 * pointer is not valid after the call.
	 */
	int (*describe_custom)(struct fb_dev *dev, uint32_t format, struct fb_size size,
			       struct fb_packed_mode *mode);
	int (*set_custom)(struct fb_dev *dev, const struct fb_packed_mode *mode);

	/* Copies up to `bytes` of the raw EDID, and returns how many: 0 if none. At any time. */
	ssize_t (*read_edid)(struct fb_dev *dev, void *edid, size_t bytes);

	/*
	 * The size of the host's window, or -ENODATA if that is not new. Asked after
	 * fb_dev_resized(). Needs custom sizes.
	 */
	int (*preferred_size)(struct fb_dev *dev, struct fb_size *size);

	/*
	 * How much RAM load_buffer takes in this mode, for the core to reserve. At any time. Needed
	 * only if some modes are in RAM and others in the card.
	 */
	size_t (*ram_bytes)(struct fb_dev *dev, const struct fb_mode_info *mode);

	/*
	 * For a device that shows RAM and can pan in it. As load_buffer, but gives room_bytes:
	 * whole pages, more than buffer_size. The core then pans up and down in them, at the mode's
	 * pitch.
	 */
	int (*load_room)(struct fb_dev *dev, size_t room_bytes, void __phys **base_out);
};

/* A driver embeds this in its own structure, zeroed, and finds that again with container_of. */
struct fb_dev {
	const char *name; /* the driver's; up to 15 characters fit fbdev's id */
	const struct fb_dev_ops *ops;

	/* The rest is optional. */

	/* Stores show with no flush, so the core need not watch a mapped buffer for them. */
	bool shows_stores;

	/* The first load after a mode is set gives zeros, so the core need not clear the buffer. */
	bool loads_zeroed;

	/*
	 * How much of the card's own memory lies at the buffer's base, if that is more than
	 * buffer_size: the room to pan in. Whole pages. The core reads it after each load_buffer.
	 */
	size_t room_bytes;

	/* BIT(format) for formats whose colours are slightly wrong, which /dev/fbN then avoids. */
	uint64_t inexact_formats;

	struct fb *core; /* private */
};

/*
 * Makes the device the next fbN, sets its first mode and loads the buffer. Returns 0, or an errno
 * after a log line that says what is wrong. Call it by INIT_FALLBACK.
 */
int fb_dev_register(struct fb_dev *dev);

/* Unloads and forgets the device, or gives -EBUSY while it has a display. */
int fb_dev_unregister(struct fb_dev *dev);

/* Says that preferred_size may have a new answer. Fine in an interrupt, and before registering. */
void fb_dev_resized(struct fb_dev *dev);

/* Helpers for describing modes. */

/* The bits that a pixel of enum fb_layer_format takes in its layer; 0 if the format is unknown. */
unsigned int fb_format_bits(uint32_t format);

/* A row-major mode whose pixels are whole bytes. A pitch of 0 means no padding. */
struct fb_packed_mode fb_packed_mode(uint32_t format, struct fb_size size, size_t pitch_bytes);

static inline struct fb_mode_info *fb_packed_mode_info(struct fb_packed_mode *mode)
{
	return (struct fb_mode_info *)mode;
}

/* Which of the usual sizes, 320x200 to 2560x1440, a device has, and in which formats. */
struct fb_mode_range {
	struct fb_size preferred; /* comes first, whatever the limits */
	struct fb_size least, most;
	size_t buffer_limit_bytes; /* 0 for none */
	uint32_t width_step;	   /* widths must be a multiple of it; 0 for any */
	const uint32_t *formats;   /* best first */
	size_t format_count;
};

#define FB_USUAL_SIZE_COUNT 16

/* How many modes fb_list_modes() can give for so many formats. */
#define FB_LISTED_MODES(format_count) ((FB_USUAL_SIZE_COUNT + 1) * (format_count))

/*
 * Fills in, for each format in turn, the preferred size and then the other usual ones in the range,
 * smallest first. Returns how many.
 */
size_t fb_list_modes(const struct fb_mode_range *range, struct fb_packed_mode *modes);
