/* What a display says about itself in its EDID. Pure: any bytes may be passed. */
#pragma once

#include "kernel/lib/base.h"

#define EDID_BLOCK_BYTES 128UL

/* One direction of a timing, in pixels or lines, in the order in which they are sent. */
struct edid_axis {
	uint32_t active, front_porch, sync, back_porch;
};

/* The preferred timing, whose `active` sizes are never 0, and the size of the picture. */
struct edid_info {
	struct edid_axis horizontal, vertical;
	uint32_t pixel_clock_khz;     /* never 0 */
	uint32_t width_mm, height_mm; /* both 0 if unknown */
};

/*
 * The length of the EDID at the start of `bytes`: its first block, and as many of the extensions
 * that it announces as are there. 0 if the first block is short or corrupt.
 */
size_t edid_length(const uint8_t *edid, size_t bytes);

/*
 * False, leaving *info alone, if the EDID is short or corrupt or has no detailed timing. Pass the
 * extensions too: the timing of a display of about 4K or more does not fit the first block.
 */
bool edid_parse(const uint8_t *edid, size_t bytes, struct edid_info *info);
