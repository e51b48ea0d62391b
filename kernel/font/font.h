/*
 * The bitmap fonts, which are generated from Spleen at build time. Every size has the same
 * characters: Latin, box drawing, blocks and some symbols. The code has no kernel dependencies, so
 * it also builds on the host.
 */
#pragma once

#include "kernel/lib/base.h"

#define FONT_REPLACEMENT 0xfffd /* drawn for a character that the fonts lack */
#define FONT_CP437_COUNT 256

struct font {
	uint8_t width, height; /* in pixels */
	uint8_t row_bytes;
	const uint8_t *bitmaps;
};

extern const struct font font_5x8, font_8x8, font_8x16, font_12x24, font_16x32;

/*
 * Returns the bitmap of a Unicode character. Rows run from top to bottom, and the leftmost pixel of
 * a row is the high bit of its first byte.
 */
const uint8_t *font_glyph(const struct font *font, uint32_t character);

/* Code page 437, for VGA text: font_glyph(&font_8x16, font_cp437[i]) is the glyph of byte i. */
extern const uint16_t font_cp437[FONT_CP437_COUNT];

/* Returns the bitmap of such a byte, 8 pixels wide and 8 or 16 high. */
const uint8_t *font_vga_glyph(uint8_t byte, unsigned int height);

/* Returns the code page 437 byte that looks like the character, or '?' if there is none. */
uint8_t font_to_cp437(uint32_t character);
