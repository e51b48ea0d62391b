/* The index that tools/font/convert.py writes beside the bitmaps. */
#pragma once

#include "kernel/font/font.h"

struct font_entry {
	uint16_t character;
	uint16_t glyph; /* its place among the bitmaps of any size */
	uint8_t cp437;
};

/* In order of character. FONT_REPLACEMENT is the last. */
extern const struct font_entry font_entries[];
extern const size_t font_entry_count;
