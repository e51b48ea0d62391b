/*
 * The ioctls of an e-paper panel, as NXP's mxc_epdc_fb driver has them. The screen shows the
 * default buffer's latched copy, and only an update copies pixels there. An update has finished
 * when its ioctl returns, so there is never a marker to wait for.
 */
#include "kernel/fbdev/private.h"

/* Each vendor has its own size of the argument, and so its own number. */
#define MXCFB_SEND_UPDATE(bytes) (0x4000462eU | (bytes) << 16)
#define MXCFB_WAIT_FOR_UPDATE_COMPLETE_V1 0x4004462fU
#define MXCFB_WAIT_FOR_UPDATE_COMPLETE 0xc008462fU
#define MXCFB_WAIT_FOR_UPDATE_COMPLETE_V3 0xc0084635U
#define MXCFB_WAIT_FOR_UPDATE_SUBMISSION 0x40044637U
#define MXCFB_SET_AUTO_UPDATE_MODE 0x4004462dU
#define MXCFB_SET_UPDATE_SCHEME 0x40044632U

#define UPDATE_MODE_FULL 1 /* the only other mode is UPDATE_MODE_PARTIAL, 0 */

/* The fields that all vendors' structures start with. */
struct mxcfb_update_data {
	uint32_t top, left, width, height;
	uint32_t waveform_mode, update_mode, update_marker;
};

struct mxcfb_update_marker_data {
	uint32_t update_marker, collision_test;
};

static unsigned int shift_of_pixel(const struct pixel_format *format, uint32_t x)
{
	unsigned int shift = x * format->bits % 8;

	return format->high_bits_first ? 8 - format->bits - shift : shift;
}

static void copy_pixels(const struct pixel_format *format, uint8_t *to, uint32_t to_x,
			const uint8_t *from, uint32_t from_x, uint32_t count)
{
	size_t bits = format->bits;

	if (bits % 8 == 0) {
		memcpy(to + to_x * bits / 8, from + from_x * bits / 8, count * bits / 8);
		return;
	}
	for (; count--; to_x++, from_x++) {
		unsigned int mask = (1U << bits) - 1, shift = shift_of_pixel(format, to_x);
		unsigned int pixel = from[from_x * bits / 8] >> shift_of_pixel(format, from_x);
		uint8_t *byte = &to[to_x * bits / 8];

		*byte = (uint8_t)((*byte & ~(mask << shift)) | (pixel & mask) << shift);
	}
}

/* The caller holds the lock. */
static int latch_area(struct fbdev *fbdev, const struct mxcfb_update_data *update)
{
	const struct display_geometry *geometry = fbdev_geometry(fbdev);
	const struct fbdev_epaper *epaper = &fbdev->settings.panel.epaper;
	struct display_buffer *buffer = display_default_buffer(fbdev->display);
	size_t pitch_bytes = geometry->pitch_bytes;

	/* The panel may have been removed during the wait for the lock. */
	if (!geometry->epaper)
		return -ENOTTY;
	if (update->update_mode > UPDATE_MODE_FULL ||
	    !range_fits(update->left, update->width, geometry->size.width) ||
	    !range_fits(update->top, update->height, geometry->size.height))
		return -EINVAL;
	if (epaper->blanked)
		return -EPERM;
	for (size_t y = update->top; y < update->top + update->height; y++)
		copy_pixels(&geometry->format, display_buffer_latched(buffer) + y * pitch_bytes,
			    update->left, buffer->memory + (epaper->pan_y + y) * pitch_bytes,
			    epaper->pan_x + update->left, update->width);
	if (update->height)
		display_buffer_damage(buffer, update->top * pitch_bytes,
				      update->height * pitch_bytes);
	return 0;
}

static int send_update(struct fbdev *fbdev, const void __user *from)
{
	struct display *display = fbdev->display;
	struct mxcfb_update_data update;
	int error;

	if (copy_from_user(&update, from, sizeof(update)))
		return -EFAULT;
	error = display_begin_access(display, display_default_buffer(display), true);
	if (error)
		return error;
	error = latch_area(fbdev, &update);
	if (error) {
		fb_unlock(display_device(display));
		return error;
	}
	display_notify(display, DISPLAY_WRITTEN);
	return display_end_drawing(display);
}

long epaper_ioctl(struct fbdev *fbdev, uint32_t cmd, void __user *pointer)
{
	struct mxcfb_update_marker_data marker = { 0 };

	switch (cmd) {
	case MXCFB_SEND_UPDATE(36):
	case MXCFB_SEND_UPDATE(64):
	case MXCFB_SEND_UPDATE(68):
	case MXCFB_SEND_UPDATE(72):
	case MXCFB_SEND_UPDATE(80):
	case MXCFB_SEND_UPDATE(88):
	case MXCFB_SEND_UPDATE(96):
		return send_update(fbdev, pointer);
	case MXCFB_WAIT_FOR_UPDATE_COMPLETE:
	case MXCFB_WAIT_FOR_UPDATE_COMPLETE_V3:
		if (copy_from_user(&marker.update_marker, pointer, sizeof(marker.update_marker)))
			return -EFAULT;
		return copy_to_user(pointer, &marker, sizeof(marker));
	case MXCFB_WAIT_FOR_UPDATE_COMPLETE_V1:
	case MXCFB_WAIT_FOR_UPDATE_SUBMISSION:
	case MXCFB_SET_AUTO_UPDATE_MODE:
	case MXCFB_SET_UPDATE_SCHEME:
		return copy_from_user(&marker, pointer, sizeof(uint32_t));
	default:
		return -ENOTTY;
	}
}
