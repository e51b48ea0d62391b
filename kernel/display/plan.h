/*
 * How a state is to be shown on a device. Making a plan changes nothing, and asks the driver only
 * for describe_custom, which only answers.
 */
#pragma once

#include "kernel/display/state.h"

/* The two things that a display finds a place for. */
enum display_part {
	PICTURE,
	FRAME, /* the screen in the driver's mode, which /sys/fbdev/fbN holds */
	PART_COUNT,
};

enum display_place {
	NOWHERE, /* a frame that nobody would look at */
	IN_DEVICE,
	IN_RAM,
	IS_PICTURE, /* a frame that is the picture's own bytes, wherever those are */
};

/* What a driver has a method for, but has declined to do for this picture. */
enum display_declined {
	DECLINED_PAN = 1,
	DECLINED_BLANK = 2,
};

/* What the choice of a mode depends on, besides the picture. */
struct mode_wish {
	struct fb_size size; /* of the screen once it is turned */
	bool own_format;     /* a mode in the picture's format would need no conversion */
	bool pinned;	     /* the frame is mapped */
};

struct display_plan {
	struct mode_wish wish;
	struct fb_mode mode;
	uint32_t origin_x, origin_y; /* of the turned screen in the mode */
	uint32_t pitch_bytes;	     /* of the picture's first plane */
	size_t bytes[PART_COUNT];
	size_t shown_offset; /* of the picture's second copy, under a manual refresh */
	enum display_place places[PART_COUNT];
	size_t scratch_bytes; /* that the compositor needs */

	/* What is left to the device. */
	struct fb_pan pan;
	bool device_blanks;
	bool shares_palette; /* the frame has the picture's palette, and not the default one */
};

struct plan_input {
	const struct display_state *state;
	const struct fb *fb;
	unsigned int declined;
	bool frame_mapped;
	const struct display_plan *previous; /* for the same picture; NULL if that is new */
};

/* -EINVAL if the picture is too large or no mode holds it, -EBUSY if the mode is pinned. */
int display_make_plan(const struct plan_input *input, struct display_plan *plan);

/* Whether the device holds the picture or the frame. If not, it shows zeros. */
static inline bool plan_fills_device(const struct display_plan *plan)
{
	return plan->places[PICTURE] == IN_DEVICE || plan->places[FRAME] == IN_DEVICE;
}

/* Whether the frame is drawn from the layers. */
static inline bool plan_composes(const struct display_plan *plan)
{
	return plan->places[FRAME] == IN_DEVICE || plan->places[FRAME] == IN_RAM;
}
