/* Describes drivers' modes and framebuffers as images, and compares the two. */
#include "kernel/display/private.h"

#define CELL_BYTES 2	   /* a character and its attribute */
#define GREY_BITS_LIMIT 16 /* the most that fbdev can describe */

/* A base for images of modes that have no buffer. Only distances from it are looked at. */
static uint8_t nowhere[1];

void display_framebuffer_image(struct pixel_image *image,
			       const struct display_framebuffer *framebuffer)
{
	const struct pixel_format *format = &framebuffer->format;
	unsigned int count = pixel_plane_count(format);

	*image = (struct pixel_image){ .format = *format,
				       .width = framebuffer->size.width,
				       .height = framebuffer->size.height };
	for (unsigned int i = 0; i < count; i++) {
		bool bit_plane = format->layout == PIXEL_PLANES;
		const struct display_format_plane *plane = &framebuffer->planes[bit_plane ? 0 : i];
		size_t skipped = bit_plane ? (size_t)i * plane->pitch_bytes * image->height : 0;

		image->planes[i].base = buffer_shown_at(plane->buffer, plane->offset + skipped);
		image->planes[i].pitch_bytes = plane->pitch_bytes;
	}
}

static bool has_cells(const struct fb_mode_info *mode)
{
	const struct fb_layer_info *layers = mode->layer_infos;

	return mode->layer_count == 2 && layers[0].format == FB_FORMAT_VGA_CHAR &&
	       layers[1].format == FB_FORMAT_VGA_ATTR && layers[1].offset == layers[0].offset + 1 &&
	       layers[0].stride == CELL_BYTES && layers[1].stride == CELL_BYTES &&
	       layers[0].pitch == layers[1].pitch && layers[0].order == layers[1].order;
}

/*
 * Returns false if the mode holds text, or anything else that is not pixels. The image then treats
 * its values as grey levels, so that they can still be copied and cleared.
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
	if (!layer->stride) /* a bit plane among layers of other kinds is not drawn on */
		image->width = image->height = 0;
	return false;
}

/* Whether two formats differ at most in their alpha field, which devices ignore. */
bool display_same_pixels(const struct pixel_format *a, const struct pixel_format *b)
{
	struct pixel_format like_a = *b;

	like_a.alpha = a->alpha;
	return pixel_format_equal(a, &like_a);
}

bool display_mode_has_format(const struct fb_mode_info *mode, const struct pixel_format *format,
			     bool text)
{
	struct pixel_image image;

	return display_mode_image(&image, mode, nowhere) != text &&
	       display_same_pixels(&image.format, format);
}

/* A column-major mode that is one pixel high has adjacent pixels too, but its pitch is no row's. */
static bool has_plain_rows(const struct fb_mode_info *mode, const struct pixel_image *image)
{
	return mode->layer_infos[0].order == FB_ORDER_ROW_MAJOR && !image->step_bytes;
}

bool display_mode_is_plain(const struct fb_mode_info *mode, const struct pixel_format *format,
			   bool text)
{
	struct pixel_image image;

	return display_mode_image(&image, mode, nowhere) != text &&
	       display_same_pixels(&image.format, format) && has_plain_rows(mode, &image) &&
	       !mode->layer_infos[0].offset;
}

void display_geometry_of_mode(struct display_geometry *geometry, const struct fb_mode_info *mode)
{
	struct pixel_image image;
	bool text = !display_mode_image(&image, mode, nowhere);

	*geometry = (struct display_geometry){ .format = image.format,
					       .size = fb_mode_size(mode),
					       .virtual_size = fb_mode_size(mode),
					       .text = text };
	if (image.format.model == PIXEL_GREY)
		geometry->format.bits = MIN(image.format.bits, GREY_BITS_LIMIT);
}

bool display_mode_can_show(const struct fb_mode_info *mode, const struct display_output *output,
			   const struct display_framebuffer *framebuffer)
{
	size_t pitch_bytes = framebuffer->planes[0].pitch_bytes;
	struct pixel_image image;

	if (!fb_size_equal(fb_mode_size(mode), output->size) ||
	    display_mode_image(&image, mode, nowhere) == output->text ||
	    !display_same_pixels(&image.format, &framebuffer->format) ||
	    !has_plain_rows(mode, &image))
		return false;
	/* The only modes with several planes are bit planes. */
	for (unsigned int i = 0; i < pixel_plane_count(&image.format); i++)
		if ((size_t)(image.planes[i].base - nowhere) !=
			    i * pitch_bytes * framebuffer->size.height ||
		    (i && image.planes[i].pitch_bytes != pitch_bytes))
			return false;
	return true;
}
