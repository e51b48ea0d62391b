/* The one type of rectangle, from the pixel code up to drivers and programs' layers. */
#pragma once

#include <stdint.h>

struct fb_rect {
	uint32_t x, y, width, height;
};
