/* The one validation of states, for all front ends. The code after it trusts every value. */
#include "kernel/display/private.h"

#define ADJUSTMENT_LIMIT 100

/* The bytes that a format plane spans, or false if its pitch is too small. */
static bool format_plane_bytes(const struct display_framebuffer *framebuffer, unsigned int index,
			       uint64_t *bytes)
{
	const struct pixel_format *format = &framebuffer->format;
	uint64_t pitch_bytes = framebuffer->planes[index].pitch_bytes;
	struct fb_size size = framebuffer->size;

	if (!pixel_plane_size(format, index, size.width, size.height, pitch_bytes, bytes) ||
	    *bytes > PORT_REGION_MAX_BYTES)
		return false;
	if (format->layout == PIXEL_PLANES)
		*bytes += (pixel_plane_count(format) - 1) * pitch_bytes * size.height;
	return true;
}

/* `resized` is a buffer that is about to have `resized_bytes`, or NULL. */
static int check_framebuffer(const struct display_framebuffer *framebuffer,
			     const struct display_buffer *resized, size_t resized_bytes)
{
	if (!pixel_format_valid(&framebuffer->format) || framebuffer->size.width > INT32_MAX ||
	    framebuffer->size.height > INT32_MAX)
		return -EINVAL;
	for (unsigned int i = 0; i < display_format_planes(&framebuffer->format); i++) {
		const struct display_format_plane *plane = &framebuffer->planes[i];
		uint64_t bytes;

		if (!plane->buffer || !format_plane_bytes(framebuffer, i, &bytes) ||
		    !range_fits(plane->offset, bytes,
				plane->buffer == resized ? resized_bytes
							 : plane->buffer->storage.bytes))
			return -EINVAL;
	}
	return 0;
}

int display_framebuffer_check(const struct display_framebuffer *framebuffer)
{
	return check_framebuffer(framebuffer, NULL, 0);
}

/* Another display could migrate or resize such a buffer while this one reads it. */
static bool belongs_elsewhere(const struct display_framebuffer *framebuffer,
			      const struct display *display)
{
	for (size_t i = 0; i < DISPLAY_FORMAT_PLANE_LIMIT; i++) {
		const struct display_buffer *buffer = framebuffer->planes[i].buffer;

		if (buffer && buffer->display && buffer->display != display)
			return true;
	}
	return false;
}

static int check_rectangles(const struct display_plane *plane)
{
	struct fb_size size = plane->framebuffer.size;
	struct fb_rect source = plane->source;
	struct display_rect destination = plane->destination;

	if (fb_rect_empty(source) || !destination.width || !destination.height)
		return -EINVAL;
	if (!range_fits(source.x, source.width, size.width) || source.height > size.height ||
	    !range_fits(source.y, plane->wraps ? 1 : source.height, size.height))
		return -ENOSPC;
	if (MAX(source.width, source.height) > FB_SIZE_LIMIT ||
	    MAX(destination.width, destination.height) > PIXEL_MAX_SCALED ||
	    (int64_t)MAX(destination.x, destination.y) > INT32_MAX - (int64_t)PIXEL_MAX_SCALED)
		return -ERANGE;
	return 0;
}

static bool has_valid_properties(const struct display_plane *plane)
{
	const struct pixel_adjustment *adjustment = &plane->adjustment;

	if (plane->wraps && (display_plane_is_scaled(plane) || display_plane_is_transformed(plane)))
		return false;
	return plane->rotation <= PIXEL_COUNTER_CLOCKWISE &&
	       MAX(adjustment->brightness, adjustment->contrast) <= ADJUSTMENT_LIMIT &&
	       MAX(adjustment->saturation, adjustment->hue) <= ADJUSTMENT_LIMIT;
}

static int check_plane(const struct transaction *transaction, size_t index)
{
	const struct display_client *client = transaction->client;
	const struct display_plane *old = &client->current->state.planes[index];
	const struct display_plane *plane = &client->pending->state.planes[index];
	size_t resize_bytes = transaction->commit->resize_bytes;

	/* A framebuffer that is already shown has been checked. */
	if (resize_bytes || !old->enabled ||
	    !display_framebuffer_equal(&old->framebuffer, &plane->framebuffer)) {
		if (belongs_elsewhere(&plane->framebuffer, client->display) ||
		    check_framebuffer(&plane->framebuffer, resize_bytes ? client->resizable : NULL,
				      resize_bytes))
			return -EINVAL;
	}
	return has_valid_properties(plane) ? check_rectangles(plane) : -EINVAL;
}

static bool is_valid_output(const struct display_output *output, const struct fb *fb)
{
	struct fb_size size = output->size;

	if (output->has_mode && (output->mode.index > fb->mode_count ||
				 !fb_size_equal(fb_mode_size(fb_info_of(fb, &output->mode)), size)))
		return false;
	return size.width && size.height && MAX(size.width, size.height) <= FB_SIZE_LIMIT &&
	       output->rotation <= PIXEL_COUNTER_CLOCKWISE;
}

static int check_resize(const struct display_client *client, size_t bytes)
{
	if (!client->resizable || bytes > PORT_REGION_MAX_BYTES)
		return -EINVAL;
	for_each_client(other, client->display)
		if (other != client && scene_has_buffer(&other->scene, client->resizable))
			return -EBUSY;
	return 0;
}

int display_validate(const struct transaction *transaction)
{
	const struct display_client *client = transaction->client;
	const struct display_commit *commit = transaction->commit;
	const struct display_state *state = &client->pending->state;
	int error = commit->resize_bytes ? check_resize(client, commit->resize_bytes) : 0;

	if (!is_valid_output(&state->output, client->display->fb))
		return -EINVAL;
	if (client != client->display->default_client &&
	    (state->output.keeps_scanout || (commit->flags & DISPLAY_COMMIT_READ_SCANOUT)))
		return -EINVAL;
	for (size_t i = 0; i < commit->damage_count; i++) {
		const struct display_damage *damage = &commit->damage[i];

		if (damage->plane >= DISPLAY_PLANE_LIMIT ||
		    !range_fits(damage->area.x, damage->area.width, UINT32_MAX) ||
		    !range_fits(damage->area.y, damage->area.height, UINT32_MAX))
			return -EINVAL;
	}
	for (size_t i = 0; i < DISPLAY_PLANE_LIMIT && !error; i++)
		if (state->planes[i].enabled)
			error = check_plane(transaction, i);
	return error;
}
