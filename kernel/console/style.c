/* Colours and attributes: the SGR sequence, ESC [ ... m. */
#include "kernel/console/actions.h"
#include "kernel/console/colour.h"
#include "kernel/pixel/format.h"

#define BRIGHT 8
#define DARK_GREY 8
#define UNDERLINE_COLOUR 58 /* not shown, but its parameters must be skipped */

enum {
	EXTENDED_RGB = 2,
	EXTENDED_INDEX = 5
};

uint8_t terminal_ansi_colour(unsigned number)
{
	static const uint8_t indices[] = { 0, 4, 2, 6, 1, 5, 3, 7 };

	return indices[number % BRIGHT] | (number & BRIGHT);
}

/* Parses the colour that follows SGR 38, 48 or 58. Returns how many of `count` values it used. */
static unsigned extended_colour(const unsigned *values, unsigned count, uint8_t *colour)
{
	uint32_t rgb = 0;

	if (count >= 2 && values[0] == EXTENDED_INDEX) {
		if (values[1] < TERMINAL_BASIC_COLOURS)
			*colour = terminal_ansi_colour(values[1]);
		else if (values[1] < PIXEL_PALETTE_SIZE)
			*colour = values[1];
		return 2;
	}
	if (count < 4 || values[0] != EXTENDED_RGB)
		return count;
	for (unsigned i = 1; i < 4; i++)
		rgb = rgb << 8 | MIN(values[i], UINT8_MAX);
	*colour = colour_nearest(rgb, PIXEL_PALETTE_SIZE);
	return 4;
}

static void apply(struct terminal_style *style, unsigned code)
{
	switch (code) {
	case 0:
		*style = TERMINAL_DEFAULT_STYLE;
		break;
	case 1:
	case 2:
	case 22:
		style->bold = code == 1;
		style->dim = code == 2;
		break;
	case 4:
	case 21:
	case 24:
		style->underline = code != 24;
		break;
	case 5:
	case 25:
		style->blink = code == 5;
		break;
	case 7:
	case 27:
		style->reverse = code == 7;
		break;
	case 30 ... 37:
	case 90 ... 97:
		style->foreground = terminal_ansi_colour(code % 10 + (code >= 90 ? BRIGHT : 0));
		break;
	case 40 ... 47:
	case 100 ... 107:
		style->background = terminal_ansi_colour(code % 10 + (code >= 100 ? BRIGHT : 0));
		break;
	case 39:
		style->foreground = TERMINAL_DEFAULT_STYLE.foreground;
		break;
	case 49:
		style->background = TERMINAL_DEFAULT_STYLE.background;
		break;
	default:
		break;
	}
}

void terminal_select_style(struct terminal *terminal)
{
	const struct terminal_parser *parser = &terminal->parser;
	struct terminal_style *style = &terminal->cursor.style;

	for (unsigned index = 0; index < parser->count;) {
		unsigned code = parser->parameters[index++];
		const unsigned *rest = parser->parameters + index;
		uint8_t unused;

		if (code == 38)
			index += extended_colour(rest, parser->count - index, &style->foreground);
		else if (code == 48)
			index += extended_colour(rest, parser->count - index, &style->background);
		else if (code == UNDERLINE_COLOUR)
			index += extended_colour(rest, parser->count - index, &unused);
		else
			apply(style, code);
	}
	terminal_update_pen(terminal);
}

/* As on Linux's framebuffer console, bold brightens the foreground and blink the background. */
void terminal_update_pen(struct terminal *terminal)
{
	const struct terminal_style *style = &terminal->cursor.style;
	uint8_t foreground = style->dim ? DARK_GREY : style->foreground;
	uint8_t background = style->background;

	if (style->bold && foreground < BRIGHT)
		foreground += BRIGHT;
	if (style->blink && background < BRIGHT)
		background += BRIGHT;
	terminal->pen.foreground = style->reverse ? background : foreground;
	terminal->pen.background = style->reverse ? foreground : background;
	terminal->pen.flags = style->underline ? CELL_UNDERLINE : 0;
}
