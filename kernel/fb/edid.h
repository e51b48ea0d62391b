/* The EDID parser. An EDID is a monitor's description of itself. Any input is safe to pass. */
#pragma once

#include "kernel/lib/base.h"

#define EDID_BLOCK_BYTES 128UL

/* The timing of one axis, in pixels or lines. The fields are in the order of the video signal. */
struct edid_axis {
	uint32_t active, front_porch, sync, back_porch;
};

/* The preferred timing, whose `active` sizes are never 0, and the display's physical size. */
struct edid_info {
	struct edid_axis horizontal, vertical;
	uint32_t pixel_clock_khz;     /* never 0 */
	uint32_t width_mm, height_mm; /* both 0 if unknown */
};

/*
 * Returns the length of the EDID: its base block, plus those of its extension blocks that fit in
 * `bytes`. Returns 0 if the base block is short or corrupt.
 */
size_t edid_length(const uint8_t *edid, size_t bytes);

/*
 * Returns false, and leaves *info unchanged, if the EDID is short or corrupt or has no detailed
 * timing. Pass the extension blocks too, because the base block cannot hold the timing of a display
 * of about 4K or more.
 */
bool edid_parse(const uint8_t *edid, size_t bytes, struct edid_info *info);

/*
 * Gives the timing of a mode of this size: the monitor's own if it prefers that size, and otherwise
 * the reduced blanking of a flat panel. `info` is all zero if there is no EDID.
 */
void edid_timing(const struct edid_info *info, uint32_t width, uint32_t height,
		 struct edid_axis *horizontal, struct edid_axis *vertical);

/* The length of an axis, with its blanking. */
static inline uint64_t edid_total(struct edid_axis axis)
{
	return (uint64_t)axis.active + axis.front_porch + axis.sync + axis.back_porch;
}

/* Converts pixels to millimetres at the density of the preferred mode. Gives 0 if that is unknown.
 */
uint32_t edid_millimetres(const struct edid_info *info, bool vertical, uint32_t pixels);
