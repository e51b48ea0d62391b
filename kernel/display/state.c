/* Helpers for framebuffers, planes and states. None of them knows of a device. */
#include "kernel/display/private.h"

unsigned int display_format_planes(const struct pixel_format *format)
{
	return format->layout == PIXEL_PLANES ? 1 : pixel_plane_count(format);
}

uint64_t display_framebuffer_init(struct display_framebuffer *framebuffer,
				  const struct pixel_format *format, struct fb_size size,
				  uint32_t pitch_bytes, struct display_buffer *buffer)
{
	struct pixel_image image;
	uint64_t bytes;

	/* With a base of NULL, the image's pointers are offsets. */
	pixel_image_init(&image, format, size.width, size.height, NULL);
	bytes = pixel_image_pad(&image, pitch_bytes);
	*framebuffer = (struct display_framebuffer){ .format = image.format, .size = size };
	for (unsigned int i = 0; i < display_format_planes(&image.format); i++)
		framebuffer->planes[i] =
			(struct display_format_plane){ buffer, (uintptr_t)image.planes[i].base,
						       (uint32_t)image.planes[i].pitch_bytes };
	return bytes;
}

bool display_framebuffer_equal(const struct display_framebuffer *a,
			       const struct display_framebuffer *b)
{
	for (size_t i = 0; i < DISPLAY_FORMAT_PLANE_LIMIT; i++)
		if (a->planes[i].buffer != b->planes[i].buffer ||
		    a->planes[i].offset != b->planes[i].offset ||
		    a->planes[i].pitch_bytes != b->planes[i].pitch_bytes)
			return false;
	return fb_size_equal(a->size, b->size) && pixel_format_equal(&a->format, &b->format);
}

void display_set_plane(struct display_state *state, size_t index, const struct display_plane *plane)
{
	static const struct display_plane no_plane;

	if (!plane)
		plane = &no_plane;
	display_framebuffer_get(&plane->framebuffer);
	display_framebuffer_put(&state->planes[index].framebuffer);
	state->planes[index] = *plane;
}

void display_clear_planes(struct display_state *state)
{
	for (size_t i = 0; i < DISPLAY_PLANE_LIMIT; i++)
		display_set_plane(state, i, NULL);
}

struct fb_rect display_clip(struct display_rect area, struct fb_size size)
{
	int64_t left = MAX(area.x, 0), right = MIN((int64_t)area.x + area.width, size.width);
	int64_t top = MAX(area.y, 0), bottom = MIN((int64_t)area.y + area.height, size.height);

	if (left >= right || top >= bottom)
		return (struct fb_rect){ 0 };
	return (struct fb_rect){ (uint32_t)left, (uint32_t)top, (uint32_t)(right - left),
				 (uint32_t)(bottom - top) };
}

struct fb_rect display_plane_area(const struct display_state *state, size_t index)
{
	const struct display_plane *plane = &state->planes[index];

	return plane->enabled ? display_clip(plane->destination, state->output.size)
			      : (struct fb_rect){ 0 };
}

bool display_uses_palette(const struct pixel_format *format)
{
	return format->model == PIXEL_INDEXED || format->model == PIXEL_HAM ||
	       format->model == PIXEL_DIRECT;
}

bool display_plane_is_scaled(const struct display_plane *plane)
{
	struct fb_rect source = plane->source;
	struct display_rect destination = plane->destination;

	if (rotation_is_sideways(plane->rotation))
		return source.width != destination.height || source.height != destination.width;
	return source.width != destination.width || source.height != destination.height;
}

bool display_plane_is_transformed(const struct display_plane *plane)
{
	return plane->rotation != PIXEL_UPRIGHT || plane->reflect_x || plane->reflect_y;
}

/* Premultiplied colours have already been blended with black. */
struct pixel_blend display_effective_blend(const struct display_plane *plane, bool on_black)
{
	struct pixel_blend blend = plane->blend;

	if (!plane->framebuffer.format.alpha.length || (on_black && blend.premultiplied))
		blend.pixel_alpha = false;
	return blend;
}

static bool fills_output_as_it_is(const struct display_plane *plane, struct fb_size size)
{
	struct display_rect destination = plane->destination;
	struct pixel_blend blend = display_effective_blend(plane, true);

	return !destination.x && !destination.y && destination.width == size.width &&
	       destination.height == size.height && !display_plane_is_scaled(plane) &&
	       !display_plane_is_transformed(plane) && blend_is_opaque(&blend);
}

const struct display_plane *display_primary_plane(const struct display_state *state)
{
	const struct display_plane *visible = NULL;

	if (state->output.colour.has_matrix || state->output.colour.has_gamma)
		return NULL;
	for (size_t i = 0; i < DISPLAY_PLANE_LIMIT; i++) {
		if (!state->planes[i].enabled || fb_rect_empty(display_plane_area(state, i)))
			continue;
		if (visible)
			return NULL;
		visible = &state->planes[i];
	}
	return visible && fills_output_as_it_is(visible, state->output.size) ? visible : NULL;
}
