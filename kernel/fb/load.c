/*
 * Mode setting: unloads the buffer, sets the mode and loads, in the order that fb_dev.h promises.
 */
#include "kernel/fb/private.h"
#include "kernel/pixel/format.h"

size_t fb_ram_bytes(const struct fb *fb, const struct fb_mode *mode)
{
	struct fb_dev *dev = fb->dev;
	const struct fb_mode_info *info = fb_info_of(fb, mode);

	if (mode->room_bytes)
		return mode->room_bytes;
	if (dev->ops->ram_bytes)
		return dev->ops->ram_bytes(dev, info);
	return !fb->most_room_bytes && port_is_ram(fb->base) ? info->buffer_size : 0;
}

int fb_unload(struct fb *fb)
{
	void __phys *base = fb->base;
	int error = fb->loaded ? fb_result(fb->dev->ops->unload_buffer(fb->dev, &base)) : 0;

	if (error)
		return error;
	if (fb->memory)
		port_unmap_buffer(fb->memory);
	fb->loaded = false;
	fb->memory = NULL;
	fb->scanout = NULL;
	return 0;
}

static int set_mode(struct fb *fb, const struct fb_mode *mode)
{
	struct fb_dev *dev = fb->dev;
	bool fixed = mode->index < fb->mode_count;
	int error = fb_result(fixed ? dev->ops->set_mode(dev, mode->index)
				    : dev->ops->set_custom(dev, &mode->custom));
	ssize_t index;

	if (error)
		return error;
	fb->mode = *mode;
	fb->pan = fb_no_pan(fb_current(fb));
	fb->blanked = false;
	memset(fb->palette, 0, sizeof(fb->palette)); /* matches no real, opaque, palette */
	fb->damage.count = 0;
	fb->stats.mode_changes++;
	fb->stats.updates++;

	index = dev->ops->get_mode(dev);
	if (index < 0)
		return (int)index;
	return (size_t)index == mode->index ? 0 : -EIO;
}

static int load(struct fb *fb)
{
	struct fb_dev *dev = fb->dev;
	size_t requested_bytes = fb->mode.room_bytes;
	int error = fb_result(requested_bytes ? dev->ops->load_room(dev, requested_bytes, &fb->base)
					      : dev->ops->load_buffer(dev, &fb->base));
	size_t room_bytes = ROUND_DOWN(MIN(dev->room_bytes, PORT_REGION_MAX_BYTES), PAGE_BYTES);

	if (error)
		return error;
	fb->loaded = true;
	if (phys_address(fb->base) % PAGE_BYTES) {
		port_log("fb%u: %s loaded a buffer that is not page-aligned", fb->number,
			 dev->name);
		return -EIO;
	}
	fb->most_room_bytes = MAX(fb->most_room_bytes, room_bytes);
	fb->room_bytes =
		requested_bytes ? requested_bytes : MAX(room_bytes, fb_current(fb)->buffer_size);
	fb->memory = port_map_buffer(fb->base, fb->room_bytes);
	return fb->memory ? 0 : -ENOMEM;
}

int fb_enter(struct fb *fb, const struct fb_mode *mode)
{
	int error = fb_unload(fb);

	if (!error)
		error = set_mode(fb, mode);
	if (!error)
		error = load(fb);
	if (error)
		return error;
	if (!fb->dev->loads_zeroed)
		fb_copy(fb->memory, NULL, fb_current(fb)->buffer_size);
	fb->black = true;
	fb_damage(fb, FB_EVERYWHERE);
	return fb_set_palette(fb, pixel_default_palette);
}

void fb_copy(uint8_t *to, const uint8_t *from, size_t bytes)
{
	for (size_t done = 0; done < bytes; done += FB_STRIP_BYTES) {
		size_t step = MIN(bytes - done, FB_STRIP_BYTES);

		if (done)
			port_pause();
		if (from)
			memcpy(to + done, from + done, step);
		else
			memset(to + done, 0, step);
	}
}
