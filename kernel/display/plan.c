/* The first step of a request: decides all of how a state is shown, and touches nothing. */
#include "kernel/display/private.h"

/* Whether the device can show indices in the picture's colours. */
static bool can_take_palette(const struct plan_input *input)
{
	return input->fb->dev->ops->set_palette ||
	       !memcmp(input->state->palette, pixel_default_palette, sizeof(pixel_default_palette));
}

static struct mode_wish wish_of(const struct plan_input *input)
{
	const struct display_state *state = input->state;
	struct fb_size size = state->picture.size;
	bool sideways = display_is_sideways(state->rotation);
	bool colours_fit = state->picture.format.model != PIXEL_INDEXED || can_take_palette(input);

	return (struct mode_wish){
		.size = sideways ? (struct fb_size){ size.height, size.width } : size,
		.own_format =
			state->rotation == PIXEL_UPRIGHT && display_is_plain(state) && colours_fit,
		.pinned = input->frame_mapped,
	};
}

/* A picture keeps its layout for life, and its mode for as long as the wish is the same. */
static int plan_mode(const struct plan_input *input, struct display_plan *plan)
{
	const struct display_plan *previous = input->previous;
	struct mode_wish wish = wish_of(input);
	int error;

	*plan = previous ? *previous : (struct display_plan){ 0 };
	if (fb_size_equal(wish.size, plan->wish.size) && wish.own_format == plan->wish.own_format &&
	    wish.pinned == plan->wish.pinned)
		return 0;
	plan->wish = wish;
	error = display_choose_mode(input, plan);
	if (error || previous)
		return error;
	return display_lay_out(&input->state->picture, fb_info_of(input->fb, &plan->mode), plan);
}

/* How much there would be to pan in. The room in another mode is not known until that is set. */
static size_t room_bytes(const struct fb *fb, const struct display_plan *plan,
			 const struct fb_mode_info *mode)
{
	if (fb->dev->ops->load_room)
		return plan->pitch_bytes == fb_no_pan(mode).pitch_bytes ? PORT_REGION_MAX_BYTES : 0;
	return fb_same_mode(fb, &plan->mode, &fb->mode) ? fb->room_bytes : fb->most_room_bytes;
}

/* Whether the device can show the picture by looking at a part of it. */
static bool can_pan(const struct plan_input *input, const struct display_plan *plan,
		    const struct fb_mode_info *mode)
{
	bool packed =
		mode->layer_count == 1 && mode->layer_infos[0].stride && !fb_mode_is_text(mode);

	return packed && input->fb->dev->ops->pan && !(input->declined & DECLINED_PAN) &&
	       !input->state->wrap && plan->bytes[PICTURE] >= mode->buffer_size &&
	       plan->bytes[PICTURE] <= room_bytes(input->fb, plan, mode);
}

/* Room in RAM stays while the picture and the mode do, as loading anew makes the screen blink. */
static size_t room_to_load(const struct plan_input *input, const struct display_plan *plan)
{
	const struct display_plan *previous = input->previous;

	if (!input->fb->dev->ops->load_room)
		return 0;
	if (plan->places[PICTURE] == IN_DEVICE && plan->bytes[PICTURE] > plan->bytes[FRAME])
		return ROUND_UP(plan->bytes[PICTURE], PAGE_BYTES);
	return previous && fb_same_mode(input->fb, &previous->mode, &plan->mode)
		       ? previous->mode.room_bytes
		       : 0;
}

static void plan_places(const struct plan_input *input, struct display_plan *plan,
			const struct fb_mode_info *mode)
{
	const struct display_state *state = input->state;
	struct fb_pan pan = { state->pan_x, state->pan_y, plan->pitch_bytes };
	bool device_is_black = state->blank_level && !plan->device_blanks;
	bool frame_wanted = input->frame_mapped || state->frame_use != FRAME_UNUSED;
	bool unconverted = plan->wish.own_format && !state->picture.manual_refresh &&
			   display_lies_like(mode, &state->picture, plan);

	plan->pan = fb_no_pan(mode);
	if (unconverted && !memcmp(&pan, &plan->pan, sizeof(pan)) &&
	    plan->bytes[PICTURE] == plan->bytes[FRAME]) {
		plan->places[PICTURE] = device_is_black ? IN_RAM : IN_DEVICE;
		plan->places[FRAME] = IS_PICTURE;
	} else if (device_is_black) {
		plan->places[PICTURE] = IN_RAM;
		plan->places[FRAME] = frame_wanted ? IN_RAM : NOWHERE;
	} else if (unconverted && !frame_wanted && can_pan(input, plan, mode)) {
		plan->places[PICTURE] = IN_DEVICE;
		plan->places[FRAME] = NOWHERE;
		plan->pan = pan;
	} else {
		plan->places[PICTURE] = IN_RAM;
		plan->places[FRAME] = IN_DEVICE;
	}
}

/* A mode with a palette gets the picture's, if that is all it shows; else the default one. */
static bool shares_palette(const struct plan_input *input, const struct fb_mode_info *mode)
{
	const struct pixel_format *format = &input->state->picture.format;

	return format->model == PIXEL_INDEXED && fb_mode_has_palette(mode) &&
	       fb_mode_depth(mode) >= format->bits && display_is_plain(input->state) &&
	       can_take_palette(input);
}

static size_t scratch_bytes(const struct display_state *state)
{
	size_t bytes = sizeof(struct scratch);

	if (display_is_plain(state))
		return 0;
	for (size_t i = 0; i < DISPLAY_LAYER_LIMIT; i++)
		bytes += display_scaler_bytes(&state->layers[i]);
	return bytes;
}

int display_make_plan(const struct plan_input *input, struct display_plan *plan)
{
	const struct fb_mode_info *mode;
	int error = plan_mode(input, plan);

	if (error)
		return error;
	mode = fb_info_of(input->fb, &plan->mode);
	plan->bytes[FRAME] = mode->buffer_size;
	if (input->state->picture.manual_refresh)
		plan->shown_offset = ROUND_UP(plan->bytes[PICTURE], PAGE_BYTES);
	plan->device_blanks = input->state->blank_level && input->fb->dev->ops->blank &&
			      !(input->declined & DECLINED_BLANK);
	plan->shares_palette = shares_palette(input, mode);
	plan->scratch_bytes = scratch_bytes(input->state);
	plan_places(input, plan, mode);
	plan->mode.room_bytes = room_to_load(input, plan);
	return 0;
}
