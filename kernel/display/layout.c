/* How a driver's mode and the picture lie in memory, and whether one can be the other. */
#include "kernel/display/private.h"

#define CELL_BYTES 2	   /* a character and its attribute */
#define GREY_BITS_LIMIT 16 /* that fbdev can describe */

static bool has_cells(const struct fb_mode_info *mode)
{
	const struct fb_layer_info *layers = mode->layer_infos;

	return mode->layer_count == 2 && layers[0].format == FB_FORMAT_VGA_CHAR &&
	       layers[1].format == FB_FORMAT_VGA_ATTR && layers[1].offset == layers[0].offset + 1 &&
	       layers[0].stride == CELL_BYTES && layers[1].stride == CELL_BYTES &&
	       layers[0].pitch == layers[1].pitch && layers[0].order == layers[1].order;
}

/*
 * False if the mode is no picture, as text is not. Its values then pass for grey levels, so that
 * they can still be copied and cleared.
 */
bool display_mode_image(struct pixel_image *image, const struct fb_mode_info *mode, void *base)
{
	const struct fb_layer_info *layer = &mode->layer_infos[0];
	bool by_column = layer->order == FB_ORDER_COLUMN_MAJOR;
	size_t step_bytes = by_column ? layer->pitch : layer->stride;
	unsigned int bits = has_cells(mode) ? 8 * CELL_BYTES : 8;

	if (pixel_image_of_mode(image, mode, base))
		return true;
	*image = (struct pixel_image){
		.format = { .model = PIXEL_GREY, .bits = (uint8_t)bits },
		.width = (uint32_t)layer->width,
		.height = (uint32_t)layer->height,
		.planes = { { (uint8_t *)base + layer->offset,
			      by_column ? layer->stride : layer->pitch } },
		.step_bytes = step_bytes == bits / 8 ? 0 : step_bytes,
	};
	if (!layer->stride) /* a bit plane among layers of other kinds: leave it alone */
		image->width = image->height = 0;
	return false;
}

/* For questions about a mode that has no buffer: only the differences of its addresses count. */
static uint8_t nowhere[1];

void display_picture_image(struct pixel_image *image, const struct display_picture *picture,
			   void *base)
{
	pixel_image_init(image, &picture->format, picture->virtual_size.width,
			 picture->virtual_size.height, base);
	image->planes[0].pitch_bytes = picture->pitch_bytes;
}

/* Displays ignore alpha. */
bool display_same_pixels(const struct pixel_format *a, const struct pixel_format *b)
{
	struct pixel_format like_a = *b;

	like_a.alpha = a->alpha;
	return pixel_format_equal(a, &like_a);
}

/* Whether the mode has the picture's format. */
bool display_mode_matches(const struct fb_mode_info *mode, const struct display_picture *picture)
{
	struct pixel_image image;

	return display_mode_image(&image, mode, nowhere) != picture->text &&
	       display_same_pixels(&image.format, &picture->format);
}

void display_picture_of_mode(struct display_picture *picture, const struct fb_mode_info *mode)
{
	struct pixel_image image;
	bool text = !display_mode_image(&image, mode, nowhere);

	*picture = (struct display_picture){ .format = image.format,
					     .size = fb_mode_size(mode),
					     .virtual_size = fb_mode_size(mode),
					     .text = text };
	if (image.format.model == PIXEL_GREY)
		picture->format.bits = MIN(image.format.bits, GREY_BITS_LIMIT);
}

/* Chooses pitch and size: with no padding, unless the mode's own lets it be shown directly. */
int display_lay_out(struct display_picture *picture, const struct fb_mode_info *mode)
{
	const struct fb_layer_info *layer = &mode->layer_infos[0];
	struct fb_size size = picture->virtual_size;
	struct pixel_image image;
	uint64_t bytes;

	if (!pixel_buffer_size(&picture->format, size.width, size.height, &bytes) ||
	    bytes > PORT_REGION_MAX_BYTES)
		return -EINVAL;
	picture->pitch_bytes = (uint32_t)pixel_min_pitch(&picture->format, 0, size.width);
	picture->bytes = bytes;

	display_mode_image(&image, mode, nowhere);
	if (!display_mode_matches(mode, picture) || image.step_bytes || layer->offset ||
	    !fb_size_equal(fb_mode_size(mode), picture->size) || size.width != layer->width)
		return 0;
	if (pixel_plane_count(&picture->format) == 1 &&
	    layer->pitch * size.height <= PORT_REGION_MAX_BYTES) {
		picture->pitch_bytes = (uint32_t)layer->pitch;
		picture->bytes = layer->pitch * size.height;
	}
	picture->bytes = MAX(picture->bytes, mode->buffer_size);
	return 0;
}
