/*
 * A device's mode list. This file copies the fixed modes from the driver, keeps the custom mode,
 * looks up a mode by index or size, and reads the EDID and the host window's size.
 */
#include "kernel/fb/edid.h"
#include "kernel/fb/private.h"

static int copy_mode(struct fb *fb, const struct fb_mode_info *given)
{
	union fb_any_mode normalised;
	const struct fb_mode_info *mode = &normalised.info;
	struct fb_mode_fault fault;
	struct fb_mode_info *copy;

	fb_mode_copy(&normalised, given);
	if (!fb_mode_check(mode, &fault)) {
		port_log("fb: mode %zu of %s is refused: " FB_FAULT_FORMAT, fb->mode_count,
			 fb->dev->name, FB_FAULT_VALUES(fault));
		return -EINVAL;
	}
	copy = port_alloc(fb_mode_info_bytes(mode));
	if (!copy)
		return -ENOMEM;
	memcpy(copy, mode, fb_mode_info_bytes(mode));
	fb->modes[fb->mode_count++] = copy;
	return 0;
}

int fb_read_modes(struct fb *fb)
{
	struct fb_dev *dev = fb->dev;

	for (size_t index = 0; index <= FB_MODE_LIMIT; index++) {
		const struct fb_mode_info *mode = dev->ops->get_mode_info(dev, index);
		int error, put_error;

		if (!mode)
			break;
		error = index < FB_MODE_LIMIT ? copy_mode(fb, mode) : -E2BIG;
		put_error = fb_result(dev->ops->put_mode_info(dev, index));
		if (error || put_error)
			return error ? error : put_error;
	}
	return fb->mode_count ? 0 : -ENODEV;
}

const struct fb_mode_info *fb_mode_info(const struct fb *fb, uint64_t index)
{
	if (index < fb->mode_count)
		return fb->modes[index];
	if (index == fb->mode_count && fb->custom.layer_count)
		return (const struct fb_mode_info *)&fb->custom;
	return NULL;
}

const struct fb_mode_info *fb_info_of(const struct fb *fb, const struct fb_mode *mode)
{
	if (mode->index < fb->mode_count)
		return fb->modes[mode->index];
	return (const struct fb_mode_info *)&mode->custom;
}

bool fb_same_mode(const struct fb *fb, const struct fb_mode *a, const struct fb_mode *b)
{
	return a->index == b->index &&
	       (a->index < fb->mode_count || !memcmp(&a->custom, &b->custom, sizeof(a->custom)));
}

unsigned int fb_mode_quality(const struct fb_mode_info *mode)
{
	uint32_t format = fb_mode_format(mode);

	if (fb_mode_is_text(mode))
		return 0;
	if (format >= FB_FORMAT_MONO8 && format <= FB_FORMAT_MONO64)
		return 5; /* better than two bit planes, which are grey too, and worse than three */
	if (format == FB_FORMAT_BIT_PLANE)
		return 2 * fb_mode_planes(mode);
	/* Conversion is fastest into BGRA32. */
	return 2 * fb_format_depth(format) + (format == FB_FORMAT_BGRA32);
}

int fb_describe_custom(const struct fb *fb, uint32_t format, struct fb_size size,
		       struct fb_mode *mode)
{
	struct fb_dev *dev = fb->dev;
	const struct fb_layer_info *layer = &mode->custom.layer;
	int error;

	if (!dev->ops->describe_custom || !size.width || !size.height ||
	    size.width > FB_SIZE_LIMIT || size.height > FB_SIZE_LIMIT)
		return -EINVAL;
	*mode = (struct fb_mode){ .index = fb->mode_count };
	error = fb_result(dev->ops->describe_custom(dev, format, size, &mode->custom));
	if (error)
		return error;
	mode->custom.reserved = 0;
	fb_layer_normalise(&mode->custom.layer);
	if (mode->custom.layer_count != 1 || !fb_mode_valid(fb_info_of(fb, mode)) ||
	    layer->format != format || layer->width < size.width || layer->height != size.height)
		return -EINVAL;
	return 0;
}

/* Returns the best fixed mode with this size and depth. A size or depth of zero matches any. */
static const struct fb_mode_info *best_fixed(const struct fb *fb, struct fb_size size,
					     uint32_t depth, size_t *index)
{
	const struct fb_mode_info *best = NULL;

	for (size_t i = 0; i < fb->mode_count; i++) {
		const struct fb_mode_info *mode = fb->modes[i];

		if ((size.width && !fb_size_equal(fb_mode_size(mode), size)) ||
		    (depth && fb_mode_depth(mode) != depth))
			continue;
		if (!best || fb_mode_quality(mode) > fb_mode_quality(best)) {
			best = mode;
			*index = i;
		}
	}
	return best;
}

int fb_find_mode(const struct fb *fb, const struct fb_mode_request *request, struct fb_mode *mode)
{
	const struct fb_mode_info *similar;

	*mode = (struct fb_mode){ .index = request->index, .custom = fb->custom };
	if (!request->size.width)
		return fb_mode_info(fb, request->index) ? 0 : -EINVAL;
	if (best_fixed(fb, request->size, request->depth, &mode->index))
		return 0;
	similar = best_fixed(fb, (struct fb_size){ 0 }, request->depth, &mode->index);
	return similar ? fb_describe_custom(fb, fb_mode_format(similar), request->size, mode)
		       : -EINVAL;
}

void fb_keep_mode(struct fb *fb, const struct fb_mode *mode)
{
	if (mode->index == fb->mode_count) {
		fb->custom = mode->custom;
	} else if (fb->offer.layer_count) {
		fb->custom = fb->offer;
		fb->offer.layer_count = 0;
	}
}

void fb_offer_mode(struct fb *fb, const struct fb_mode *mode)
{
	fb->offer = mode->custom;
}

/* A corrupt EDID is kept unchanged, so that a user can inspect it in sysfs. */
void fb_read_edid(struct fb *fb)
{
	struct fb_dev *dev = fb->dev;
	ssize_t got = dev->ops->read_edid ? dev->ops->read_edid(dev, fb->edid, FB_EDID_LIMIT) : 0;
	size_t bytes = got > 0 ? MIN((size_t)got, FB_EDID_LIMIT) : 0;
	size_t length = edid_length(fb->edid, bytes);

	fb->edid_bytes = length ? length : bytes;
}

void fb_dev_resized(struct fb_dev *dev)
{
	if (!dev->core)
		return;
	dev->core->resized = true;
	if (dev->core->timer)
		port_timer_set(dev->core->timer, 0);
}

bool fb_window_mode(struct fb *fb, struct fb_mode *mode)
{
	struct fb_dev *dev = fb->dev;
	struct fb_size size;

	if (!fb->resized || !dev->ops->preferred_size)
		return false;
	fb->resized = false;
	if (dev->ops->preferred_size(dev, &size))
		return false;
	fb_read_edid(fb);
	fb->offer.layer_count = 0;
	/* The host also resizes its window to each mode that we set. Ignore that event. */
	if (fb_size_equal(size, fb_mode_size(fb_current(fb))))
		return false;
	return !fb_describe_custom(fb, fb_mode_format(fb_current(fb)), size, mode) ||
	       !fb_describe_custom(fb, fb_mode_format(fb->modes[0]), size, mode);
}
