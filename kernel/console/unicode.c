/* Character properties for the terminal emulator: widths, and the VT100 line drawing set. */
#include "kernel/console/actions.h"

/* The main blocks that are not one column wide. Programs rely on them to position the cursor. */
static const struct {
	uint32_t first, last;
	unsigned columns;
} widths[] = {
	{ 0x80, 0x9f, 0 },	 /* controls */
	{ 0x300, 0x36f, 0 },	 /* combining accents */
	{ 0x1100, 0x115f, 2 },	 /* Hangul initials */
	{ 0x200b, 0x200f, 0 },	 /* joiners and direction marks */
	{ 0x2e80, 0x303e, 2 },	 /* CJK radicals and punctuation */
	{ 0x3041, 0xa4cf, 2 },	 /* kana, CJK, Yi */
	{ 0xac00, 0xd7a3, 2 },	 /* Hangul syllables */
	{ 0xf900, 0xfaff, 2 },	 /* CJK compatibility */
	{ 0xfe00, 0xfe0f, 0 },	 /* variation selectors */
	{ 0xfeff, 0xfeff, 0 },	 /* byte-order mark */
	{ 0xff01, 0xff60, 2 },	 /* full-width forms */
	{ 0x1f300, 0x1f64f, 2 }, /* emoji */
	{ 0x1f680, 0x1f6ff, 2 }, /* emoji */
	{ 0x1f900, 0x1f9ff, 2 }, /* emoji */
	{ 0x20000, 0x3fffd, 2 }, /* more CJK */
};

unsigned unicode_columns(uint32_t character)
{
	for (size_t i = 0; i < ARRAY_SIZE(widths) && character >= widths[i].first; i++)
		if (character <= widths[i].last)
			return widths[i].columns;
	return 1;
}

uint32_t unicode_of_line_drawing(uint32_t character)
{
	/* For '_' to '~'. The fonts lack the scan line glyphs, so 'o' to 's' all look like 'q'. */
	static const uint16_t shapes[] = {
		0x0020, 0x25c6, 0x2592, 0x2409, 0x240c, 0x240d, 0x240a, 0x00b0,
		0x00b1, 0x2591, 0x240b, 0x2518, 0x2510, 0x250c, 0x2514, 0x253c,
		0x2500, 0x2500, 0x2500, 0x2500, 0x2500, 0x251c, 0x2524, 0x2534,
		0x252c, 0x2502, 0x2264, 0x2265, 0x03c0, 0x2260, 0x00a3, 0x00b7,
	};

	return character >= '_' && character <= '~' ? shapes[character - '_'] : character;
}
