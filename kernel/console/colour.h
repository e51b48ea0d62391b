/* Finds the nearest colour in the console's palette. */
#pragma once

#include "kernel/pixel/format.h"

/* Returns the index of the colour nearest to 0xRRGGBB among the default palette's first `count`. */
static inline uint8_t colour_nearest(uint32_t colour, unsigned count)
{
	unsigned best = 0;
	int best_distance = INT32_MAX;

	for (unsigned i = 0; i < count; i++) {
		int distance = 0;

		for (int shift = 0; shift < 24; shift += 8) {
			int difference = (uint8_t)(colour >> shift) -
					 (uint8_t)(pixel_default_palette[i] >> shift);

			distance += difference * difference;
		}
		if (distance < best_distance) {
			best = i;
			best_distance = distance;
		}
	}
	return (uint8_t)best;
}
