/*
 * A device's modes: the fixed ones, which are read once, the custom one, finding the mode that
 * somebody names, and following the host's window.
 */
#include "kernel/fb/private.h"

static int keep_mode(struct fb *fb, const struct fb_mode_info *mode)
{
	struct fb_mode_info *copy;

	if (!fb_mode_valid(mode)) {
		port_log("fb: mode %zu of %s has no layers, or one that is unknown or does not fit",
			 fb->mode_count, fb->dev->name);
		return -EINVAL;
	}
	copy = port_alloc(fb_mode_info_bytes(mode));
	if (!copy)
		return -ENOMEM;
	memcpy(copy, mode, fb_mode_info_bytes(mode));
	copy->reserved = 0;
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
		error = index < FB_MODE_LIMIT ? keep_mode(fb, mode) : -E2BIG;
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
		return 3; /* between one bit plane and two */
	/* Conversion is fastest into BGRA32. */
	return 2 * fb_mode_depth(mode) + (format == FB_FORMAT_BGRA32);
}

int fb_describe_custom(struct fb *fb, uint32_t format, struct fb_size size, struct fb_mode *mode)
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
	if (mode->custom.layer_count != 1 || !fb_mode_valid(fb_info_of(fb, mode)) ||
	    layer->format != format || layer->width < size.width || layer->height != size.height)
		return -EINVAL;
	return 0;
}

/* The best fixed mode of this depth and size, either of which may be zero for any. */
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

int fb_find_mode(struct fb *fb, const struct fb_mode_request *request, struct fb_mode *mode)
{
	const struct fb_mode_info *like;

	*mode = (struct fb_mode){ .index = request->index, .custom = fb->custom };
	if (!request->size.width)
		return fb_mode_info(fb, request->index) ? 0 : -EINVAL;
	if (best_fixed(fb, request->size, request->depth, &mode->index))
		return 0;
	like = best_fixed(fb, (struct fb_size){ 0 }, request->depth, &mode->index);
	return like ? fb_describe_custom(fb, fb_mode_format(like), request->size, mode) : -EINVAL;
}

static int take_mode(struct fb *fb, const struct fb_mode *mode)
{
	int error;

	if (fb->client)
		return fb->client->take_mode(fb, mode);
	if (fb->memory && fb_same_mode(fb, mode, &fb->setting.mode))
		return 0;
	error = fb_begin_change(fb, mode);
	return error ? error : fb_end_change(fb, fb_flush(fb));
}

static int set_mode(struct fb *fb, const struct fb_mode_request *request)
{
	struct fb_mode mode;
	int error = fb_find_mode(fb, request, &mode);

	if (error)
		return error;
	if (request->size.width &&
	    !fb_size_equal(fb_mode_size(fb_info_of(fb, &mode)), request->size))
		return -EINVAL;
	if (!fb_same_mode(fb, &mode, &fb->setting.mode))
		return fb_pinned(fb) ? -EBUSY : take_mode(fb, &mode);

	/* The current mode always succeeds, but is still the way to make the client start afresh.
	 */
	if (!fb_pinned(fb))
		take_mode(fb, &mode);
	return fb->memory ? 0 : -EIO;
}

int fb_set_mode(struct fb *fb, const struct fb_mode_request *request)
{
	int error;

	fb_lock(fb);
	error = set_mode(fb, request);
	fb_unlock(fb);
	return error;
}

void fb_dev_resized(struct fb_dev *dev)
{
	if (!dev->core)
		return;
	dev->core->resized = true;
	port_timer_set(dev->core->timer, 0);
}

void fb_follow_resize(struct fb *fb)
{
	struct fb_dev *dev = fb->dev;
	struct fb_mode mode;
	struct fb_size size;

	fb->resized = false;
	if (!dev->ops->preferred_size || dev->ops->preferred_size(dev, &size))
		return;
	fb_read_edid(fb);
	fb->offer.layer_count = 0;
	/* A window also takes the size of each mode that we set, and says so. */
	if (fb_size_equal(size, fb_mode_size(fb_current(fb))))
		return;
	if (fb_describe_custom(fb, fb_mode_format(fb_current(fb)), size, &mode) &&
	    fb_describe_custom(fb, fb_mode_format(fb->modes[0]), size, &mode))
		return;
	if (!fb_pinned(fb) && !take_mode(fb, &mode))
		return;
	if (fb->setting.mode.index == fb->mode_count)
		fb->offer = mode.custom;
	else
		fb->custom = mode.custom;
}
