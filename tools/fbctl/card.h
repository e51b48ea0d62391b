/* The test card (test pattern), which can be drawn at any size. */
#pragma once

#include "tools/draw/shapes.h"

/* A drawing_fn whose context is the caption, a string. */
void draw_card(const struct scanline *scan, const void *caption);
