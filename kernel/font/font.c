/* Glyph lookup in the generated fonts. */
#include "kernel/font/table.h"

static const struct font_entry *find(uint32_t character)
{
	size_t low = 0;
	size_t high = font_entry_count;

	/* The table starts with all of printable ASCII, so those need no search. */
	if (character >= ' ' && character <= '~')
		return &font_entries[character - ' '];
	while (low < high) {
		size_t middle = (low + high) / 2;

		if (font_entries[middle].character == character)
			return &font_entries[middle];
		if (font_entries[middle].character < character)
			low = middle + 1;
		else
			high = middle;
	}
	return &font_entries[font_entry_count - 1];
}

const uint8_t *font_glyph(const struct font *font, uint32_t character)
{
	return font->bitmaps + (size_t)find(character)->glyph * font->height * font->row_bytes;
}

const uint8_t *font_vga_glyph(uint8_t byte, unsigned int height)
{
	return font_glyph(height == 8 ? &font_8x8 : &font_8x16, font_cp437[byte]);
}

uint8_t font_to_cp437(uint32_t character)
{
	return find(character)->cp437;
}
