/* A configuration is what the check derives from a state: how the device is to show it. */
#pragma once

#include "kernel/display/state.h"

/* What the device scans out. */
enum scanout_method {
	METHOD_HIDDEN,	 /* none of this state: it is blanked in software, or not the owner's */
	METHOD_COMPOSED, /* the scanout buffer, in video memory, composed from the planes */
	METHOD_MIGRATED, /* direct scanout of the primary buffer, moved into video memory */
	METHOD_ATTACHED, /* direct scanout of the primary buffer, from where it is in RAM */
};

/* Where the client's scanout buffer is. */
enum scanout_location {
	SCANOUT_NOWHERE, /* nobody needs it */
	SCANOUT_IN_DEVICE,
	SCANOUT_IN_RAM,
	SCANOUT_ALIASED, /* it is the same memory as the primary buffer, wherever that is */
};

/* Work that a driver has a method for, but may refuse. Software then does it. */
enum offload {
	OFFLOAD_PAN = 1,
	OFFLOAD_BLANK = 2,
	OFFLOAD_ATTACH = 4,
};

/* The driver's mode is chosen again when one of these changes, or the output's mode does. */
struct mode_criteria {
	struct fb_size size; /* of the output after rotation */
	bool own_format;     /* a mode in the output's format would need no conversion */
	bool pinned;	     /* the scanout buffer is mapped */
};

struct config {
	struct mode_criteria criteria;
	struct fb_mode mode;
	uint32_t origin_x, origin_y; /* of the rotated output in the mode */

	enum scanout_method method;
	enum scanout_location scanout;
	bool keeps_scanout; /* a program may have drawn on the scanout buffer */

	/* The buffer of the one plane that makes up the whole output, if there is such a plane. */
	struct display_buffer *primary;
	size_t attach_offset; /* of the first visible pixel in it */
	bool flips;	      /* the client has alternated between buffers in this mode */

	struct fb_pan pan;
	bool device_blanks;
	bool shares_palette;  /* the device has the output's palette, and not the default one */
	unsigned int refused; /* enum offload: what the driver has refused in this mode */
	unsigned int failed;  /* enum offload: what it has refused while this was being committed */
	size_t scratch_bytes; /* that the compositor needs */
};

/* A state that has passed the check, with what was derived from it and allocated for it. */
struct checked_state {
	struct display_state state;
	struct config config;
	struct scratch *scratch;
};

/* Whether the planes are composed into the scanout buffer. */
static inline bool config_composes(const struct config *config)
{
	return config->scanout == SCANOUT_IN_DEVICE || config->scanout == SCANOUT_IN_RAM;
}
