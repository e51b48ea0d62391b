/*
 * A reference decoder: computes the colour of one pixel of any format, bit by bit and in floating
 * point. It is slow and simple, and shares no code with kernel/pixel.
 */
#pragma once

#include "kernel/pixel/image.h"

/* `adjustment` may be NULL. */
uint32_t one_pixel(const struct pixel_image *image, uint32_t x, uint32_t y,
		   const struct pixel_adjustment *adjustment);

/* Rounds and clamps red, green, blue and alpha. */
uint32_t colour_of_levels(const double levels[4]);
