/* Lends the picture to the kernel's own drawing. */
#include "kernel/display/private.h"

void display_listen(struct display *display,
		    void (*listener)(void *context, enum display_event event), void *context)
{
	display->listener = listener;
	display->listener_context = context;
}

bool display_mapped(const struct display *display)
{
	list_for_each(watch, &display->fb->watches, struct fb_watch, in_fb)
		if (watch->buffer->mapped)
			return true;
	return false;
}

static int unpan(struct display *display)
{
	if (!display->state->pan_x && !display->state->pan_y)
		return 0;
	display_edit(display);
	display_set_pan(display, 0, 0, false);
	return display_commit(display);
}

int display_begin_drawing(struct display *display, struct display_canvas *canvas)
{
	const struct display_picture *picture;
	struct fb *fb = display->fb;
	int error;

	fb_lock(fb);
	if (display_mapped(display) && !fb->lock_broken)
		error = -EBUSY;
	else
		error = fb->memory ? unpan(display) : -EIO;
	if (error) {
		fb_unlock(fb);
		return error;
	}
	picture = &display->state->picture;
	display_picture_image(&canvas->image, picture, display->buffer->memory);
	canvas->image.width = picture->size.width;
	canvas->image.height = picture->size.height;
	if (display_uses_palette(&picture->format))
		canvas->image.palette = display->state->palette;
	canvas->text = picture->text;
	fb_merge_tail(fb);
	port_claim_vectors();
	return 0;
}

void display_drawn(struct display *display, struct fb_rect area)
{
	struct fb_rect screen = fb_rect_of(display->state->picture.size);
	enum pixel_model model = display->state->picture.format.model;

	/* Layers may show the picture anywhere. Neighbours may share its chroma, or hold its
	 * colour. */
	if (!display_is_plain(display->state))
		area = screen;
	else if ((model == PIXEL_YUV || model == PIXEL_HAM) && !fb_rect_empty(area))
		area = (struct fb_rect){ 0, area.y, screen.width, area.height + 1 };
	fb_damage_add(&display->scene->damage, fb_rect_intersect(area, screen));
}

int display_end_drawing(struct display *display)
{
	int error = fb_refresh(display->fb);

	fb_unlock(display->fb);
	return error;
}

int display_uncover(struct display *display)
{
	struct display_state *draft;
	int error;

	fb_lock(display->fb);
	draft = display_edit(display);
	draft->blank_level = 0;
	pixel_initial_palette(&draft->picture.format, draft->palette);
	display_reset_layers(draft);
	display_reset_colour(draft);
	display_set_pan(display, 0, 0, false);
	error = display_commit(display);
	fb_unlock(display->fb);
	return error;
}

bool display_seize(struct display *display)
{
	return fb_break_lock(display->fb);
}
