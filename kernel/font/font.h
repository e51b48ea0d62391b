/*
 * Bitmap fonts, made from Spleen when the kernel is built. All sizes have the same characters:
 * Latin, box drawing, blocks and some symbols. Pure, so it builds on the host too.
 */
#pragma once

#include "kernel/lib/base.h"

#define FONT_REPLACEMENT 0xfffd /* stands in for a character that the fonts lack */
#define FONT_CP437_COUNT 256

struct font {
	uint8_t width, height; /* in pixels */
	uint8_t row_bytes;
	const uint8_t *bitmaps;
};

extern const struct font font_5x8, font_8x8, font_8x16, font_12x24, font_16x32;

/* A Unicode character's rows from the top down, the leftmost pixel in the first byte's high bit. */
const uint8_t *font_glyph(const struct font *font, uint32_t character);

/* Code page 437, for VGA text: font_glyph(&font_8x16, font_cp437[i]) is the glyph of byte i. */
extern const uint16_t font_cp437[FONT_CP437_COUNT];

/* The byte of code page 437 that looks like the character, or a question mark. */
uint8_t font_to_cp437(uint32_t character);
