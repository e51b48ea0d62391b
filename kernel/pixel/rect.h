/* The rectangle type that the pixel code, the core, the drivers and the display all use. */
#pragma once

#include <stdint.h>

struct fb_rect {
	uint32_t x, y, width, height;
};
