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

/* Returns the first layer that has one of these formats, or NULL. */
static const struct fb_layer_info *find_layer(const struct fb_mode_info *mode, uint64_t formats)
{
	for (uint32_t i = 0; i < mode->layer_count; i++)
		if (formats & BIT(mode->layer_infos[i].format))
			return &mode->layer_infos[i];
	return NULL;
}

/* Describes a layer's rows, and returns the bytes from one of its cells to the next. */
static size_t take_layer(struct pixel_plane *plane, const struct fb_layer_info *layer, void *base)
{
	bool by_column = layer->order == FB_ORDER_COLUMN_MAJOR;

	*plane = (struct pixel_plane){ (uint8_t *)base + layer->offset,
				       by_column ? layer->stride : layer->pitch };
	return by_column ? layer->pitch : layer->stride;
}

/* A cell is a character and, if the mode has them, an attribute. Each may be in any layer. */
static void text_image(struct pixel_image *image, const struct fb_mode_info *mode, void *base)
{
	const struct fb_layer_info *characters =
		find_layer(mode, BIT(FB_FORMAT_ASCII) | BIT(FB_FORMAT_VGA_CHAR));
	const struct fb_layer_info *attributes = find_layer(mode, BIT(FB_FORMAT_VGA_ATTR));
	struct pixel_plane *planes = image->planes;

	*image = (struct pixel_image){ .format = { .model = PIXEL_GREY, .bits = 8 },
				       .width = fb_mode_size(mode).width,
				       .height = fb_mode_size(mode).height };
	image->step_bytes = take_layer(&planes[0], characters ? characters : attributes, base);
	if (characters && attributes) {
		image->format.bits = 8 * CELL_BYTES;
		image->high_step_bytes = take_layer(&planes[1], attributes, base);
		if (planes[1].base != planes[0].base + 1 ||
		    planes[1].pitch_bytes != planes[0].pitch_bytes ||
		    image->high_step_bytes != image->step_bytes)
			return;
		image->high_step_bytes = 0;
	}
	if (image->step_bytes == image->format.bits / 8U)
		image->step_bytes = 0;
}

/*
 * Returns false if the mode holds text. The image then treats its cells as grey levels, so that
 * they can still be copied and cleared. Layers of another kind than the first are left out.
 */
bool display_mode_image(struct pixel_image *image, const struct fb *fb,
			const struct fb_mode_info *mode, void *base)
{
	if (!pixel_image_of_mode(image, mode, base)) {
		text_image(image, mode, base);
		return false;
	}
	if (fb_mode_has_grey_planes(mode) && !fb->dev->ops->set_palette)
		image->format.model = image->format.bits == 1 ? PIXEL_MONO10 : PIXEL_GREY;
	return true;
}

/* Whether two formats differ at most in their alpha field, which devices ignore. */
bool display_same_pixels(const struct pixel_format *a, const struct pixel_format *b)
{
	struct pixel_format like_a = *b;

	like_a.alpha = a->alpha;
	return pixel_format_equal(a, &like_a);
}

bool display_mode_has_format(const struct fb *fb, const struct fb_mode_info *mode,
			     const struct pixel_format *format, bool text)
{
	struct pixel_image image;

	return display_mode_image(&image, fb, mode, nowhere) != text &&
	       display_same_pixels(&image.format, format);
}

/* A column-major mode that is one pixel high has adjacent pixels too, but its pitch is no row's. */
static bool has_plain_rows(const struct fb_mode_info *mode, const struct pixel_image *image)
{
	return mode->layer_infos[0].order == FB_ORDER_ROW_MAJOR && !image->step_bytes &&
	       !image->column_planes;
}

bool display_mode_is_plain(const struct fb *fb, const struct fb_mode_info *mode,
			   const struct pixel_format *format, bool text)
{
	struct pixel_image image;

	return display_mode_image(&image, fb, mode, nowhere) != text &&
	       display_same_pixels(&image.format, format) && has_plain_rows(mode, &image) &&
	       !mode->layer_infos[0].offset;
}

void display_geometry_of_mode(struct display_geometry *geometry, const struct fb *fb,
			      const struct fb_mode_info *mode)
{
	struct pixel_image image;
	bool text = !display_mode_image(&image, fb, mode, nowhere);

	*geometry = (struct display_geometry){ .format = image.format,
					       .size = fb_mode_size(mode),
					       .virtual_size = fb_mode_size(mode),
					       .text = text };
	if (image.format.model == PIXEL_GREY)
		geometry->format.bits = MIN(image.format.bits, GREY_BITS_LIMIT);
}

bool display_mode_can_show(const struct fb *fb, const struct fb_mode_info *mode,
			   const struct display_output *output,
			   const struct display_framebuffer *framebuffer)
{
	size_t pitch_bytes = framebuffer->planes[0].pitch_bytes;
	struct pixel_image image;

	if (!fb_size_equal(fb_mode_size(mode), output->size) ||
	    display_mode_image(&image, fb, mode, nowhere) == output->text ||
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
