/* Changes exactly one rectangle of a driver's buffer, for the checks that look at the screen. */
#include "kernel/conformance/conformance.h"
#include "kernel/fb/fb.h"

static void invert_layer(uint8_t *memory, const struct fb_layer_info *layer, struct fb_rect area)
{
	bool by_column = layer->order == FB_ORDER_COLUMN_MAJOR;
	size_t pixel_bytes = fb_format_bits(layer->format) / 8;

	for (size_t y = area.y; y < area.y + area.height; y++) {
		for (size_t x = area.x; x < area.x + area.width; x++) {
			uint8_t *line = memory + layer->offset + (by_column ? x : y) * layer->pitch;
			size_t along = by_column ? y : x;

			if (!pixel_bytes)
				line[along / 8] ^= 0x80 >> along % 8;
			for (size_t i = 0; i < pixel_bytes; i++)
				line[along * layer->stride + i] ^= 0xff;
		}
	}
}

int conformance_invert(struct fb *fb, struct fb_rect area)
{
	const struct fb_mode_info *mode = fb_current(fb);
	const struct fb_rect all = fb_rect_of(fb_mode_size(mode));
	const struct fb_dev_ops *ops = fb->dev->ops;
	bool whole = fb_rect_empty(area);

	if (!fb->memory)
		return -EIO;
	if (!range_fits(area.x, area.width, all.width) ||
	    !range_fits(area.y, area.height, all.height))
		return -EINVAL;
	for (uint32_t i = 0; i < mode->layer_count; i++)
		invert_layer(fb->memory, &mode->layer_infos[i], whole ? all : area);
	return whole || !ops->flush_rect ? ops->flush_buffer(fb->dev)
					 : ops->flush_rect(fb->dev, area);
}
