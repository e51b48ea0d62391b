/* Making a draft the display's state: plan, provide, apply, and the one place that goes back. */
#include "kernel/display/private.h"

static int plan_draft(struct display *display)
{
	struct display_setup *draft = display->draft;
	const struct plan_input input = {
		.state = &draft->state,
		.fb = display->fb,
		.declined = draft->declined,
		.frame_mapped = display->frame->mapped,
		.previous = display_picture_is_new(display) ? NULL : &display->current->plan,
	};

	return display_make_plan(&input, &draft->plan);
}

/* Whether the picture or the frame changes its memory or its contents. */
static bool must_move(const struct display *display)
{
	const struct display_plan *old = &display->current->plan, *new = &display->draft->plan;

	return display->lost || display_picture_is_new(display) ||
	       !fb_same_mode(display->fb, &old->mode, &new->mode) ||
	       old->mode.room_bytes != new->mode.room_bytes ||
	       old->places[PICTURE] != new->places[PICTURE] ||
	       old->places[FRAME] != new->places[FRAME];
}

/* Padding does no harm here, since a draft starts as a copy of every byte. */
static bool bytes_differ(const void *a, const void *b, size_t bytes)
{
	return memcmp(a, b, bytes) != 0;
}

#define DIFFER(field) bytes_differ(&old->field, &new->field, sizeof(old->field))

/* What has to be drawn again, on the way there or back. */
static void damage_differences(struct display *display)
{
	const struct display_setup *old = display->current, *new = display->draft;
	struct scene *scene = display->scene;

	if (!plan_composes(&old->plan) || !plan_composes(&new->plan))
		return;
	scene->border_damaged |=
		(old->state.frame_use == FRAME_DRAWN && new->state.frame_use != FRAME_DRAWN) ||
		DIFFER(state.rotation) || DIFFER(plan.shares_palette) ||
		(display_uses_palette(&new->state.picture.format) && DIFFER(state.palette));
	if (scene->border_damaged || DIFFER(state.colour) || DIFFER(state.pan_x) ||
	    DIFFER(state.pan_y) || DIFFER(state.picture.format))
		fb_damage_add(&scene->damage, FB_EVERYWHERE);
	for (size_t i = 0; i < DISPLAY_LAYER_LIMIT; i++) {
		if ((old->state.layers[i].enabled || new->state.layers[i].enabled) &&
		    DIFFER(state.layers[i])) {
			fb_damage_add(&scene->damage, display_layer_area(&old->state, i));
			fb_damage_add(&scene->damage, display_layer_area(&new->state, i));
		}
	}
}

/* What is in the device needs no copy once the move is over. */
static void free_copies(struct display *display)
{
	struct display_setup *setup = display->current;

	for (enum display_part part = 0; part < PART_COUNT && !display->lost; part++) {
		if (setup->plan.places[part] != IN_RAM) {
			port_free_pages(setup->memory.blocks[part]);
			setup->memory.blocks[part] = NULL;
		}
	}
}

static int provide_and_apply(struct display *display)
{
	struct display_setup *old = display->current, *new = display->draft;
	int error = display_provide(display);

	if (error) {
		display_free_memory(&new->memory, &old->memory);
		return error;
	}
	damage_differences(display);
	error = display_apply(display, new);
	if (error) {
		display_free_memory(&new->memory, &old->memory);
		damage_differences(display);
		display_apply(display, old); /* what fails here, the next request tries again */
		return error;
	}
	display_free_memory(&old->memory, &new->memory);
	display->current = new;
	display->draft = old;
	display->lost = false;
	return 0;
}

static int attempt(struct display *display)
{
	int error = plan_draft(display);
	bool suspends;

	if (error)
		return error;
	/* Whoever has the frame mapped must not see it half drawn. */
	suspends = must_move(display) ||
		   (display->frame->mapped && plan_composes(&display->draft->plan));
	if (suspends)
		display_suspend(display);
	/* A frame that may be kept must be up to date first. */
	if (suspends && !display->lost && display->current->state.frame_use != FRAME_UNUSED)
		display_draw(display);
	display->moving = must_move(display);
	error = provide_and_apply(display);
	if (display->moving) {
		free_copies(display);
		port_unreserve();
	}
	display->moving = false;
	if (suspends)
		display_resume(display);
	return error;
}

static int commit(struct display *display)
{
	struct display_setup *draft = display->draft;
	const struct display_state *old = &display->current->state;
	bool is_new = display_picture_is_new(display);
	unsigned int declined;
	int error;

	if (is_new) {
		draft->declined = 0;
		draft->state.frame_use = FRAME_UNUSED;
	}
	/* With each thing that the driver declines, the next plan leaves more to software. */
	do {
		declined = draft->declined;
		error = attempt(display);
	} while (error && draft->declined != declined);
	display_watch(display);
	if (error)
		return error;

	/* Drawing on a frame that is the picture is drawing on the picture. */
	if (draft->plan.places[FRAME] == IS_PICTURE)
		draft->state.frame_use = FRAME_UNUSED;
	else if (display->frame->mapped)
		draft->state.frame_use = FRAME_DRAWN;
	fb_keep_mode(display->fb);
	display->commits++;
	display->format_changes +=
		!pixel_format_equal(&draft->state.picture.format, &old->picture.format);
	if (is_new)
		display_tell(display, DISPLAY_RESHAPED);
	/* A cleared picture is all colour 0, so to change that is to fill the screen. */
	if (!is_new && display_uses_palette(&old->picture.format))
		display->drawn |= draft->state.palette[0] != old->palette[0];
	return 0;
}

int display_finish(struct display *display, int error)
{
	if (!error)
		error = commit(display);
	display_release_layers(&display->draft->state);
	return error;
}

int display_try(struct display *display)
{
	int error = plan_draft(display);

	display_release_layers(&display->draft->state);
	return error;
}
