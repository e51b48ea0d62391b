/* The character-to-glyph table that tools/font/convert.py generates along with the bitmaps. */
#pragma once

#include "kernel/font/font.h"

struct font_entry {
	uint16_t character;
	uint16_t glyph; /* the index of its bitmap, which is the same in every font */
	uint8_t cp437;
};

/* Sorted by character. The last entry is FONT_REPLACEMENT. */
extern const struct font_entry font_entries[];
extern const size_t font_entry_count;
