/*
 * Reading, writing and mapping the picture or the frame. /dev/fbN, the sysfs buffer and the console
 * all come this way, and so obey the same rules.
 */
#include "kernel/display/private.h"

/* A frame that is to be looked at needs a place, which is a request like any other. */
static int prepare(struct display *display, const struct display_buffer *buffer, bool drawing)
{
	const struct display_setup *setup = display->current;
	enum display_frame_use use = FRAME_UNUSED;
	int error = 0;

	if (buffer == display->frame && (display->lost || setup->plan.places[FRAME] != IS_PICTURE))
		use = drawing ? FRAME_DRAWN : FRAME_READ;
	if (display->lost || use > setup->state.frame_use) {
		struct display_state *draft = display_edit(display);

		draft->frame_use = MAX(draft->frame_use, use);
		error = display_finish(display, 0);
	}
	if (error || use == FRAME_UNUSED)
		return error;
	display_collect(display);
	return display_draw(display);
}

int display_begin_access(struct display *display, struct display_buffer *buffer, bool drawing)
{
	int error = fb_lock_killable(display->fb);

	if (error)
		return error;
	error = prepare(display, buffer, drawing);
	if (error)
		fb_unlock(display->fb);
	else
		display_merge_tail(display);
	return error;
}

int display_end_drawing(struct display *display)
{
	int error = display_refresh(display);

	fb_unlock(display->fb);
	return error;
}

static int unpan(struct display *display)
{
	if (!display->current->state.pan_x && !display->current->state.pan_y)
		return 0;
	display_edit(display);
	return display_finish(display, display_set_pan(display, 0, 0, false));
}

int display_begin_drawing(struct display *display, struct display_canvas *canvas)
{
	const struct display_picture *picture;
	int error = display_begin_access(display, display->buffer, true);

	if (error)
		return error;
	error = display_mapped(display) && !display->fb->lock_broken ? -EBUSY : unpan(display);
	if (error) {
		fb_unlock(display->fb);
		return error;
	}
	picture = &display->current->state.picture;
	display_picture_image(&canvas->image, display->current, display->buffer->memory);
	canvas->image.width = picture->size.width;
	canvas->image.height = picture->size.height;
	canvas->text = picture->text;
	port_claim_vectors();
	return 0;
}

void display_drawn(struct display *display, struct fb_rect area)
{
	struct pixel_image image;

	display_picture_image(&image, display->current, NULL);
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
	display_edit(display)->frame_use = FRAME_UNUSED;
	display_reset(display);
	error = display_finish(display, 0);
	fb_unlock(display->fb);
	return error;
}

bool display_seize(struct display *display)
{
	display->fb->lock_broken = true;
	return !display->moving && !display->lost;
}
