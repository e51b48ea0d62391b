/*
 * The display driver interface: the methods that a driver implements, and the core's functions that
 * it calls.
 *
 * Methods return 0 or a negative errno, and may sleep. The core calls only one method of a device
 * at a time, and guarantees every precondition below, so a driver need not check them. A method
 * that fails should change nothing. If the device reports an error or times out, return -EIO.
 *
 * A buffer is "loaded" from a successful load_buffer until a successful unload_buffer.
 */
#pragma once

#include "kernel/lib/base.h"
#include "kernel/lib/errno.h"
#include "kernel/pixel/rect.h"
#include "uapi/fb.h"

#define FB_DEV_LIMIT 16
#define FB_MODE_LIMIT 256   /* fixed modes per device */
#define FB_LAYER_LIMIT 8    /* layers per mode */
#define FB_SIZE_LIMIT 8192  /* the largest width or height, in pixels */
#define FB_EDID_LIMIT 1024  /* bytes */
#define FB_PALETTE_SIZE 256 /* colours */

struct fb_dev;

struct fb_size {
	uint32_t width, height;
};

/* A struct fb_mode_info with exactly one layer. Its size is fixed, so it can be put in an array. */
struct fb_packed_mode {
	uint64_t buffer_size;
	uint32_t layer_count, reserved;
	struct fb_layer_info layer;
};

/* A pan: the buffer is read as rows of `pitch_bytes`, and pixel (x, y) is shown at the top left. */
struct fb_pan {
	uint32_t x, y;
	uint32_t pitch_bytes;
};

struct fb_dev_ops {
	/*
	 * The seven required methods come first.
	 *
	 * get_mode_info describes a mode, or returns NULL if there is no such mode. Modes are
	 * numbered from 0 without gaps and never change. Mode 0 has the display's preferred size.
	 * The core calls put_mode_info once for each description, which must stay valid until then.
	 * A layer's stride or pitch may be 0, which means that there is no padding.
	 */
	struct fb_mode_info *(*get_mode_info)(struct fb_dev *dev, size_t index);
	int (*put_mode_info)(struct fb_dev *dev, size_t index);

	/*
	 * Sets a mode, and resets any pan and blanking. The mode exists, and no buffer is loaded.
	 */
	int (*set_mode)(struct fb_dev *dev, size_t index);

	/* Returns the index of the current mode, or a negative errno if no mode is set. */
	ssize_t (*get_mode)(struct fb_dev *dev);

	/*
	 * Provides the physical address of a page-aligned buffer of buffer_size bytes. A mode is
	 * set, and no buffer is loaded.
	 */
	int (*load_buffer)(struct fb_dev *dev, void __phys **base_out);

	/* Releases the buffer at *base, which load_buffer gave. On failure it counts as loaded. */
	int (*unload_buffer)(struct fb_dev *dev, void __phys **base);

	/* Returns once the display shows the buffer's contents. A buffer is loaded. */
	int (*flush_buffer)(struct fb_dev *dev);

	/*
	 * The remaining methods are optional: the core emulates each missing one in software. Those
	 * from flush_rect to wait_vsync are called only while a buffer is loaded.
	 *
	 * flush_rect is flush_buffer for one rectangle, which is inside the mode and not empty.
	 */
	int (*flush_rect)(struct fb_dev *dev, struct fb_rect area);

	/*
	 * Shows another part of the pan area (see room_bytes). That part is inside the pan area,
	 * and the mode is packed. If the device cannot show exactly that part, the method fails and
	 * keeps the old pan.
	 */
	int (*pan)(struct fb_dev *dev, struct fb_pan pan);

	/*
	 * Loads FB_PALETTE_SIZE colours, each 0x??RRGGBB, with all 8 bits per component. It is
	 * called only in FB_FORMAT_INDEX8 and FB_FORMAT_BIT_PLANE modes, and always after such a
	 * mode is loaded. A driver without this method must show pixel_default_palette in those
	 * modes, except that one or two bit planes are grey levels from black to white. For
	 * FB_FORMAT_MONO8, set_mode must load the grey ramp.
	 */
	int (*set_palette)(struct fb_dev *dev, const uint32_t *colours);

	/*
	 * Shows black at the mode's size if `blank` is true, and otherwise the buffer. Returns
	 * -EOPNOTSUPP if the device cannot blank in this mode.
	 */
	int (*blank)(struct fb_dev *dev, bool blank);

	/* Waits for the next vertical blank. Provide it only if the device really reports one. */
	int (*wait_vsync)(struct fb_dev *dev);

	/*
	 * Custom sizes. Provide both methods or neither. The custom mode has the index after the
	 * fixed modes: get_mode returns that index while the mode is set, but get_mode_info returns
	 * NULL for it.
	 *
	 * describe_custom changes nothing and may be called at any time. It fills in a mode with
	 * the given format and height, and the smallest supported width that is at least the given
	 * one. It returns -EINVAL if there is none. The width and height are from 1 to
	 * FB_SIZE_LIMIT.
	 *
	 * set_custom is set_mode for a mode from describe_custom. It must not keep the pointer.
	 */
	int (*describe_custom)(struct fb_dev *dev, uint32_t format, struct fb_size size,
			       struct fb_packed_mode *mode);
	int (*set_custom)(struct fb_dev *dev, const struct fb_packed_mode *mode);

	/*
	 * Copies up to `bytes` of the raw EDID and returns the count, or 0 if there is no EDID. It
	 * may be called at any time.
	 */
	ssize_t (*read_edid)(struct fb_dev *dev, void *edid, size_t bytes);

	/*
	 * Gets the size of the host's window, or returns -ENODATA if that has not changed. The core
	 * calls it after fb_dev_resized(). It requires custom sizes.
	 */
	int (*preferred_size)(struct fb_dev *dev, struct fb_size *size);

	/*
	 * Returns how much RAM load_buffer allocates in this mode, so that the core can reserve it.
	 * It may be called at any time. It is needed only if some modes have their buffer in RAM
	 * and others in video memory.
	 */
	size_t (*ram_bytes)(struct fb_dev *dev, const struct fb_mode_info *mode);

	/*
	 * Loads a buffer with a pan area, for a device that scans out of RAM and can pan. It is
	 * like load_buffer, but provides room_bytes, a whole number of pages that exceeds
	 * buffer_size. The core then pans vertically in that memory, at the mode's pitch.
	 */
	int (*load_room)(struct fb_dev *dev, size_t room_bytes, void __phys **base_out);

	/*
	 * Scans out `memory` in place of the loaded buffer, for a device that can read any page of
	 * RAM. NULL, or unloading, goes back to the buffer. The memory holds buffer_size bytes in
	 * the mode's layout. It need not be aligned or physically contiguous: port_page_address()
	 * finds each page. If the device cannot use it, fail, and the core copies the pixels.
	 *
	 * It is called only while a packed mode is loaded and not panned. The change may wait for
	 * the next flush, which covers the pixels that differ. The previous memory may be freed as
	 * soon as this returns, so the device must not read it again.
	 */
	int (*set_scanout)(struct fb_dev *dev, const void *memory);

	/*
	 * Only for the conformance kit on the host. Returns what the panel shows at (x, y),
	 * whatever the buffer holds: 0xRRGGBB or, in a text mode, attribute << 8 | character.
	 */
	uint32_t (*read_pixel)(struct fb_dev *dev, uint32_t x, uint32_t y);
};

/* A display device. A driver zeroes one inside its own structure, and uses container_of. */
struct fb_dev {
	const char *name; /* the driver's name; fbdev's `id` holds up to 15 characters */
	const struct fb_dev_ops *ops;

	/* The remaining fields are optional. */

	/*
	 * True if writes to the buffer appear on the display without a flush. The core then does no
	 * dirty tracking on mappings of the buffer.
	 */
	bool shows_stores;

	/*
	 * True if the first load after a mode set gives zeroed memory, which the core need not
	 * clear.
	 */
	bool loads_zeroed;

	/*
	 * The size of the pan area: the bytes of video memory that start at the buffer's base, if
	 * that is more than buffer_size. It is a whole number of pages. The core reads it after
	 * each load_buffer.
	 */
	size_t room_bytes;

	/*
	 * BIT(format) for each format that the device shows in slightly wrong colours. /dev/fbN
	 * avoids those formats.
	 */
	uint64_t inexact_formats;

	struct fb *core; /* private to the core */
};

/*
 * Registers the device as the next fbN, sets its initial mode and loads the buffer. Returns 0, or
 * logs the reason and returns a negative errno. Call it no later than INIT_FALLBACK.
 */
int fb_dev_register(struct fb_dev *dev);

/* Unloads and removes the device. Returns -EBUSY while kernel/display is using it. */
int fb_dev_unregister(struct fb_dev *dev);

/*
 * Tells the core to call preferred_size again. It may be called from an interrupt handler, and
 * before the device is registered.
 */
void fb_dev_resized(struct fb_dev *dev);

/* Helpers for describing modes. */

/* Returns the bits per pixel of an enum fb_layer_format, or 0 if the format is unknown. */
unsigned int fb_format_bits(uint32_t format);

/* Builds a row-major mode whose pixels are whole bytes. A pitch of 0 means unpadded rows. */
struct fb_packed_mode fb_packed_mode(uint32_t format, struct fb_size size, size_t pitch_bytes);

static inline struct fb_mode_info *fb_packed_mode_info(struct fb_packed_mode *mode)
{
	return (struct fb_mode_info *)mode;
}

/* Tells fb_list_modes() which standard sizes (320x200 to 2560x1440) and formats a device has. */
struct fb_mode_range {
	struct fb_size preferred;   /* listed first, even if it is outside the limits */
	struct fb_size least, most; /* the minimum and maximum size */
	size_t buffer_limit_bytes;  /* 0 for no limit */
	uint32_t width_step;	    /* widths must be a multiple of it; 0 for any */
	const uint32_t *formats;    /* best first */
	size_t format_count;
};

#define FB_USUAL_SIZE_COUNT 16

/* The most modes that fb_list_modes() produces for this many formats. */
#define FB_LISTED_MODES(format_count) ((FB_USUAL_SIZE_COUNT + 1) * (format_count))

/*
 * Fills `modes` and returns their number. For each format in turn, it lists the preferred size and
 * then the other standard sizes in the range, smallest first.
 */
size_t fb_list_modes(const struct fb_mode_range *range, struct fb_packed_mode *modes);
