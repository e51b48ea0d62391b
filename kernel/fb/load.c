/* Setting a mode and loading its buffer, in the order that drivers are promised. */
#include "kernel/fb/private.h"
#include "kernel/pixel/image.h"

int fb_unload(struct fb *fb)
{
	void __phys *base = fb->base;
	int error = fb->loaded ? fb_result(fb->dev->ops->unload_buffer(fb->dev, &base)) : 0;

	if (error)
		return error;
	port_region_suspend(fb->root->region);
	if (fb->memory)
		port_unmap_buffer(fb->memory);
	port_free_pages(fb->tail);
	fb->loaded = false;
	fb->memory = fb->tail = NULL;
	return 0;
}

static int set_mode(struct fb *fb, const struct fb_mode *mode)
{
	struct fb_dev *dev = fb->dev;
	int error =
		fb_result(mode->index < fb->mode_count ? dev->ops->set_mode(dev, mode->index)
						       : dev->ops->set_custom(dev, &mode->custom));
	ssize_t index;

	if (error)
		return error;
	fb->setting.mode = *mode;
	fb->setting.pan = (struct fb_pan){ 0, 0, (uint32_t)fb_current(fb)->layer_infos[0].pitch };
	fb->setting.blanked = false;
	fb->damage.count = 0;
	fb->stats.mode_changes++;

	index = dev->ops->get_mode(dev);
	if (index < 0)
		return (int)index;
	return (size_t)index == mode->index ? 0 : -EIO;
}

/* Leaves `memory` NULL if it fails. */
static int load(struct fb *fb)
{
	struct fb_dev *dev = fb->dev;
	size_t bytes = fb_current(fb)->buffer_size;
	int error = fb_result(dev->ops->load_buffer(dev, &fb->base));

	if (error)
		return error;
	fb->loaded = true;
	if (phys_address(fb->base) % PAGE_BYTES) {
		port_log("fb%u: %s loaded a buffer that is not page-aligned", fb->number,
			 dev->name);
		return -EIO;
	}
	fb->room_bytes = ROUND_DOWN(MIN(dev->room_bytes, PORT_REGION_MAX_BYTES), PAGE_BYTES);
	fb->room_bytes = MAX(fb->room_bytes, bytes);
	if (fb->room_bytes % PAGE_BYTES) {
		fb->tail = port_alloc_pages(2 * PAGE_BYTES); /* see fb_merge_tail() */
		if (!fb->tail)
			return -ENOMEM;
	}
	fb->memory = port_map_buffer(fb->base, fb->room_bytes);
	return fb->memory ? 0 : -ENOMEM;
}

static int load_default_palette(struct fb *fb)
{
	struct fb_dev *dev = fb->dev;

	memcpy(fb->setting.palette, pixel_default_palette, sizeof(fb->setting.palette));
	if (!dev->ops->set_palette || !fb_mode_has_palette(fb_current(fb)))
		return 0;
	return fb_result(dev->ops->set_palette(dev, fb->setting.palette));
}

/* Clears the buffer from `first` on, and what else of the card's memory its last page shows. */
static void clear(struct fb *fb, size_t first)
{
	size_t bytes = fb_current(fb)->buffer_size;

	memset(fb->memory + first, 0, MIN(ROUND_UP(bytes, PAGE_BYTES), fb->room_bytes) - first);
	if (fb->tail)
		memset(fb->tail, 0, 2 * PAGE_BYTES);
}

int fb_enter(struct fb *fb, const struct fb_mode *mode)
{
	bool reload = !fb->memory || !fb_same_mode(fb, mode, &fb->setting.mode);
	size_t bytes = fb_info_of(fb, mode)->buffer_size;
	int error = reload ? fb_unload(fb) : fb_unpan(fb);

	if (!error && reload)
		error = set_mode(fb, mode);
	if (!error && reload)
		error = load(fb);
	if (error)
		return error;
	clear(fb, reload && fb->dev->loads_zeroed ? bytes : 0);
	fb_buffer_back(fb->root, fb->memory, bytes, fb->tail);
	fb_watch_start(&fb->root_watch, fb->root, fb_shows_stores(fb));
	fb_damage(fb, fb_rect_of(fb_mode_size(fb_current(fb))));
	return load_default_palette(fb);
}

void fb_alias(struct fb *fb, size_t bytes)
{
	fb->setting.alias_bytes = bytes;
	fb_buffer_back(fb->client_buffer, fb->memory, bytes, fb->tail);
}

void fb_unalias(struct fb *fb)
{
	if (fb->memory && fb->setting.alias_bytes > fb_current(fb)->buffer_size)
		clear(fb, fb_current(fb)->buffer_size);
	fb->setting.alias_bytes = 0;
}
