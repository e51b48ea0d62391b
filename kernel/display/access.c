/*
 * The kernel's access to the default client's two buffers: for read(), write() and mmap() on
 * /dev/fbN and /sys/fbdev/fbN, and for the console's canvas.
 */
#include "kernel/display/private.h"

/* The scanout buffer may have no memory, or none that is kept. A commit changes that. */
static int prepare_scanout(struct display_client *client, bool writing)
{
	const struct config *config = &client->current->config;
	int error = 0;

	if (config->scanout == SCANOUT_ALIASED)
		return 0;
	if (writing ? !config->keeps_scanout : config->scanout == SCANOUT_NOWHERE) {
		const struct display_commit commit = { .flags = DISPLAY_COMMIT_READ_SCANOUT };

		display_duplicate_state(client)->output.keeps_scanout |= writing;
		error = display_commit(client, &commit);
	}
	if (error)
		return error;
	display_collect(client);
	return display_compose(client);
}

int display_begin_access(struct display *display, struct display_buffer *buffer, bool writing)
{
	struct display_client *client = display->default_client;
	int error = fb_lock_killable(display->fb);

	if (error)
		return error;
	error = display_recover(client);
	if (!error && buffer == client->scanout)
		error = prepare_scanout(client, writing);
	if (error)
		fb_unlock(display->fb);
	else
		display_merge_tail(display);
	return error;
}

int display_end_drawing(struct display *display)
{
	int error = display_refresh(display->default_client);

	fb_unlock(display->fb);
	return error;
}

bool display_mapped(const struct display *display)
{
	return display_client_mapped(display->default_client);
}

static int unpan(struct display *display)
{
	const struct display_default_state *state = display_default_state(display);

	if (!state->pan_x && !state->pan_y)
		return 0;
	display_edit(display);
	return display_finish(display, display_set_pan(display, 0, 0, false));
}

/* The whole default framebuffer, as it would lie at `base`. */
static void default_image(struct pixel_image *image, const struct display *display, void *base)
{
	const struct display_framebuffer *framebuffer =
		&display_default_state(display)->framebuffer;

	pixel_image_init(image, &framebuffer->format, framebuffer->size.width,
			 framebuffer->size.height, base);
	pixel_image_pad(image, framebuffer->planes[0].pitch_bytes);
}

int display_begin_drawing(struct display *display, struct display_canvas *canvas)
{
	const struct display_output *output;
	int error = display_begin_access(display, display->buffer, true);

	if (error)
		return error;
	error = display_mapped(display) && !display->fb->lock_broken ? -EBUSY : unpan(display);
	if (error) {
		fb_unlock(display->fb);
		return error;
	}
	output = &display_client_state(display->default_client)->output;
	default_image(&canvas->image, display, display->buffer->memory);
	canvas->image.width = output->size.width;
	canvas->image.height = output->size.height;
	if (display_uses_palette(&output->format))
		canvas->image.palette = output->palette;
	canvas->text = output->text;
	port_claim_vectors();
	return 0;
}

void display_drawn(struct display *display, struct fb_rect area)
{
	struct pixel_image image;

	default_image(&image, display, NULL);
	for (unsigned int i = 0; i < pixel_plane_count(&image.format) && area.height; i++) {
		unsigned int shift = i ? image.format.chroma_shift_y : 0;
		size_t first = area.y >> shift, end = ((area.y + area.height - 1) >> shift) + 1;
		size_t pitch_bytes = image.planes[i].pitch_bytes;

		display_buffer_written(display->buffer,
				       (uintptr_t)image.planes[i].base + first * pitch_bytes,
				       (end - first) * pitch_bytes);
	}
	port_pause();
	port_claim_vectors();
}

int display_uncover(struct display *display)
{
	int error;

	fb_lock(display->fb);
	display_edit(display)->output.keeps_scanout = false;
	display_default_reset(display);
	error = display_finish(display, 0);
	fb_unlock(display->fb);
	return error;
}

bool display_seize(struct display *display)
{
	display->fb->lock_broken = true;
	if (display->migrating)
		return false;
	display_restore_default(display);
	display_set_backlight(display, (struct display_backlight){ 0 });
	return !display->default_client->lost;
}
