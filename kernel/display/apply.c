/*
 * The last step of a request: makes the device show a setup that has been planned and provided for.
 * Going back is the same step for the old setup.
 */
#include "kernel/display/private.h"

/* From here on, a program that touches the picture or the frame waits, so no store is lost. */
void display_suspend(struct display *display)
{
	port_region_suspend(display->buffer->region);
	port_region_suspend(display->frame->region);
	display_buffer_collect(display->buffer);
	display_buffer_collect(display->frame);
	display_merge_tail(display);
}

void display_resume(struct display *display)
{
	struct display_buffer *buffers[] = { display->buffer, display->frame };

	display_merge_tail(display);
	for (size_t i = 0; i < ARRAY_SIZE(buffers); i++) {
		bool has_tail =
			buffers[i]->memory == display->fb->memory && display_has_tail(display);

		port_region_back(buffers[i]->region, buffers[i]->memory, buffers[i]->bytes,
				 has_tail ? display->tail : NULL);
	}
}

/* Gives the device its part: from a copy, cleared, or as it is if all of it will be drawn over. */
static void fill_device(struct display *display, const struct display_setup *setup)
{
	struct fb *fb = display->fb;
	enum display_part part = setup->plan.places[PICTURE] == IN_DEVICE ? PICTURE : FRAME;
	bool shown = plan_fills_device(&setup->plan);
	const uint8_t *copy = shown ? setup->memory.blocks[part] : NULL;
	size_t bytes = setup->plan.bytes[part], kept_bytes = 0;

	if (copy)
		fb_copy(fb->memory, copy, bytes);
	if (copy || (shown && part == FRAME && !display_picture_is_new(display)))
		kept_bytes = bytes;
	else if (fb->black)
		kept_bytes = setup->plan.bytes[FRAME];
	/* To the end of the last page, all of which a mapping shows. */
	fb_copy(fb->memory + kept_bytes, NULL,
		MIN(ROUND_UP(bytes, PAGE_BYTES), fb->room_bytes) - kept_bytes);
	if (copy || !fb->black)
		fb_damage(fb, FB_EVERYWHERE);
	fb->black = false;
	memset(display->tail, 0, 2 * PAGE_BYTES);
}

static int enter(struct display *display, struct display_setup *setup)
{
	const struct display_plan *plan = &setup->plan;
	struct fb *fb = display->fb;
	int error = 0;

	if (!fb->memory || !fb_same_mode(fb, &fb->mode, &plan->mode) ||
	    fb->mode.room_bytes != plan->mode.room_bytes)
		error = fb_enter(fb, &plan->mode);
	if (error == -ENOMEM && plan->mode.room_bytes)
		setup->declined |= DECLINED_PAN;
	if (error)
		return error;
	if (plan->places[PICTURE] == IN_DEVICE && plan->bytes[PICTURE] > fb->room_bytes) {
		setup->declined |= DECLINED_PAN;
		return -EIO;
	}
	return display_fill_memory(setup);
}

/* Says where each part is. If `device` is NULL, a part that belongs there gets its copy. */
static void point_buffers(struct display *display, const struct display_setup *setup,
			  uint8_t *device)
{
	struct display_buffer *buffers[] = {
		[PICTURE] = display->buffer, [FRAME] = display->frame
	};

	for (enum display_part part = 0; part < PART_COUNT; part++) {
		enum display_place place = setup->plan.places[part];
		uint8_t *memory =
			place == IN_DEVICE && device ? device : setup->memory.blocks[part];

		buffers[part]->memory = place == IS_PICTURE ? display->buffer->memory : memory;
		buffers[part]->bytes = buffers[part]->memory ? setup->plan.bytes[part] : 0;
	}
	display->buffer->shown_offset = setup->plan.shown_offset;
	display->buffer->may_grow = !setup->state.picture.fixed;
}

static int move(struct display *display, struct display_setup *setup)
{
	int error;

	point_buffers(display, setup, NULL);
	scene_build(display, setup);
	error = enter(display, setup);
	if (!error)
		fill_device(display, setup);
	point_buffers(display, setup, error ? NULL : display->fb->memory);
	if (plan_composes(&setup->plan) && !setup->memory.frame_drawn) {
		fb_damage_add(&display->scene->damage, FB_EVERYWHERE);
		display->scene->border_damaged = true;
	}
	return error;
}

/* If the driver declines what software can do instead, that is noted in the setup. */
int display_apply(struct display *display, struct display_setup *setup)
{
	const struct display_plan *plan = &setup->plan;
	bool shown = plan_fills_device(plan);
	struct fb *fb = display->fb;
	int error = display->moving ? move(display, setup) : 0;
	bool later = display->can_wait && !display->moving && !display->frame->mapped;

	if (setup == display->current)
		display->lost = error;
	scene_build(display, setup);
	if (error)
		return error;
	error = fb_blank(fb, plan->device_blanks);
	if (error == -EOPNOTSUPP)
		setup->declined |= DECLINED_BLANK;
	if (error)
		return error;
	if (!later) {
		display_collect(display);
		later = display_draw(display) == -EINTR;
	}
	error = fb_pan(fb, plan->pan);
	if (error && plan->places[FRAME] == NOWHERE && shown)
		setup->declined |= DECLINED_PAN;
	if (!error)
		error = fb_set_palette(fb, plan->shares_palette && shown ? setup->state.palette
									 : pixel_default_palette);
	/* The timer draws and flushes what can wait, and what a killed caller has left. */
	return error || later ? error : fb_flush(fb);
}
