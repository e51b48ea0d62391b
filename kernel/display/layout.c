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
 * False if the mode holds text or something else that is not pixels. Its values then pass for grey
 * levels, so that they can still be copied and cleared.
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

static uint64_t lay_planes(struct pixel_image *image, const struct display_picture *picture,
			   uint32_t pitch_bytes, void *base)
{
	pixel_image_init(image, &picture->format, picture->virtual_size.width,
			 picture->virtual_size.height, base);
	return pixel_image_pad(image, pitch_bytes);
}

void display_picture_image(struct pixel_image *image, const struct display_setup *setup, void *base)
{
	lay_planes(image, &setup->state.picture, setup->plan.pitch_bytes, base);
	if (display_uses_palette(&image->format))
		image->palette = setup->state.palette;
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

/* Unless a pitch was asked for, there is no padding but what lets the mode show it directly. */
int display_lay_out(const struct display_picture *picture, const struct fb_mode_info *mode,
		    struct display_plan *plan)
{
	const struct fb_layer_info *layer = &mode->layer_infos[0];
	struct fb_size size = picture->virtual_size;
	uint64_t pitch_bytes = pixel_min_pitch(&picture->format, 0, size.width), bytes;
	struct pixel_image image;
	bool like_mode;

	if (picture->pitch_bytes && picture->pitch_bytes < pitch_bytes)
		return -EINVAL;
	pitch_bytes = MAX(pitch_bytes, picture->pitch_bytes);
	if (pitch_bytes > PORT_REGION_MAX_BYTES)
		return -EINVAL;
	display_mode_image(&image, mode, nowhere);
	like_mode = !picture->pitch_bytes && display_mode_matches(mode, picture) &&
		    !image.step_bytes && !layer->offset &&
		    fb_size_equal(fb_mode_size(mode), picture->size) && size.width == layer->width;
	if (like_mode && pixel_plane_count(&picture->format) == 1 &&
	    layer->pitch * size.height <= PORT_REGION_MAX_BYTES)
		pitch_bytes = layer->pitch;
	bytes = lay_planes(&image, picture, (uint32_t)pitch_bytes, NULL);
	plan->pitch_bytes = (uint32_t)pitch_bytes;
	plan->bytes[PICTURE] = like_mode ? MAX(bytes, mode->buffer_size) : bytes;
	return bytes <= PORT_REGION_MAX_BYTES ? 0 : -EINVAL;
}

/* Whether the mode would show the picture's own bytes, given the first plane's pitch. */
bool display_lies_like(const struct fb_mode_info *mode, const struct display_picture *picture,
		       const struct display_plan *plan)
{
	struct pixel_image frame, image;

	if (!fb_size_equal(fb_mode_size(mode), picture->size) ||
	    display_mode_image(&frame, mode, nowhere) == picture->text ||
	    !display_same_pixels(&frame.format, &picture->format) || frame.step_bytes)
		return false;
	lay_planes(&image, picture, plan->pitch_bytes, nowhere);
	for (unsigned int i = 0; i < pixel_plane_count(&image.format); i++)
		if (frame.planes[i].base != image.planes[i].base ||
		    (i && frame.planes[i].pitch_bytes != image.planes[i].pitch_bytes))
			return false;
	return true;
}
