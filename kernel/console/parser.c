/* The terminal emulator's parser: splits output into UTF-8 characters, controls and escapes. */
#include "kernel/console/actions.h"
#include "kernel/font/font.h"
#include "kernel/lib/string.h"
#include "kernel/pixel/format.h"

#define SHIFT_OUT 0x0e
#define SHIFT_IN 0x0f
#define CANCEL 0x18
#define SUBSTITUTE 0x1a
#define ESCAPE 0x1b
#define DELETE 0x7f

#define LAST_CHARACTER 0x10ffff
#define FIRST_SURROGATE 0xd800
#define LAST_SURROGATE 0xdfff

#define PARAMETER_LIMIT 9999 /* larger than any screen, and small enough not to overflow */
#define PALETTE_DIGITS 7     /* ESC ] P nrrggbb */

static void enter(struct terminal_parser *parser, enum terminal_state state, uint8_t introducer)
{
	parser->state = state;
	parser->introducer = introducer;
	parser->count = 0;
	memset(parser->parameters, 0, sizeof(parser->parameters));
}

/* A control character takes effect at once, even inside an escape sequence. */
static void control(struct terminal *terminal, uint8_t byte)
{
	struct terminal_cursor *cursor = &terminal->cursor;

	switch (byte) {
	case '\b':
		terminal_move(terminal, (int)cursor->column - 1, (int)cursor->row);
		break;
	case '\t':
		terminal_tab(terminal, 1);
		break;
	case '\n':
	case '\v':
	case '\f':
		terminal_line_feed(terminal);
		if (terminal->modes.newline)
			cursor->column = 0;
		break;
	case '\r':
		terminal_move(terminal, 0, (int)cursor->row);
		break;
	case SHIFT_OUT:
	case SHIFT_IN:
		cursor->character_set = byte == SHIFT_OUT;
		break;
	case CANCEL:
	case SUBSTITUTE:
		terminal->parser.state = TERMINAL_TEXT;
		break;
	case ESCAPE:
		terminal->parser.state = TERMINAL_ESCAPE;
		break;
	default:
		break;
	}
}

static void escape(struct terminal *terminal, uint8_t byte)
{
	struct terminal_parser *parser = &terminal->parser;

	parser->state = TERMINAL_TEXT;
	switch (byte) {
	case '[':
		enter(parser, TERMINAL_CSI, 0);
		break;
	case ']':
		enter(parser, TERMINAL_OSC, 0);
		break;
	case 'P':
	case '^':
	case '_':
		parser->state = TERMINAL_STRING;
		break;
	case ' ' ... '/':
		enter(parser, TERMINAL_ESCAPE_ARGUMENT, byte);
		break;
	case '7':
		terminal->saved_cursor = terminal->cursor;
		break;
	case '8':
		terminal_restore_cursor(terminal);
		break;
	case 'D':
		terminal_line_feed(terminal);
		break;
	case 'E':
		terminal->cursor.column = 0;
		terminal_line_feed(terminal);
		break;
	case 'H':
		terminal_set_tab_stop(terminal, true);
		break;
	case 'M':
		terminal_reverse_line_feed(terminal);
		break;
	case 'Z':
		terminal_reply(terminal, TERMINAL_IDENTITY);
		break;
	case 'c':
		terminal_reset(terminal);
		break;
	default:
		break;
	}
}

static void escape_argument(struct terminal *terminal, uint8_t byte)
{
	uint8_t introducer = terminal->parser.introducer;
	struct grid *grid = &terminal->grid;

	terminal->parser.state = TERMINAL_TEXT;
	if (introducer == '(' || introducer == ')') {
		terminal->cursor.line_drawing[introducer == ')'] = byte == '0';
	} else if (introducer == '#' && byte == '8') { /* DECALN, the alignment test */
		terminal->pen.character = 'E';
		for (unsigned row = 0; row < grid->rows; row++)
			grid_fill(grid, row, 0, grid->columns, terminal->pen);
	}
}

/* While a sequence is being parsed, `count` is the index of the current parameter. */
static void control_sequence(struct terminal *terminal, uint8_t byte)
{
	struct terminal_parser *parser = &terminal->parser;

	if (byte >= '0' && byte <= '9') {
		unsigned *value = &parser->parameters[parser->count];

		*value = MIN(*value * 10 + (byte - '0'), PARAMETER_LIMIT);
	} else if (byte == ';' && parser->count + 1 < TERMINAL_MAX_PARAMETERS) {
		parser->count++;
	} else if (byte < '@') {
		/* Any such byte except a single '?' makes the sequence an ignored one. */
		parser->introducer = parser->introducer ? ' ' : byte;
	} else if (byte == '[') { /* an echoed function key */
		enter(parser, TERMINAL_ESCAPE_ARGUMENT, byte);
	} else {
		parser->count++;
		parser->state = TERMINAL_TEXT;
		terminal_control_sequence(terminal, byte);
	}
}

static void operating_system_command(struct terminal *terminal, uint8_t byte)
{
	terminal->parser.state = TERMINAL_TEXT;
	if (byte == 'P')
		terminal->parser.state = TERMINAL_PALETTE;
	else if (byte == 'R')
		terminal_reset_palette(terminal);
	else if (byte >= '0' && byte <= '9')
		terminal->parser.state = TERMINAL_STRING;
}

static void palette_digit(struct terminal *terminal, uint8_t byte)
{
	static const char digits[] = "0123456789abcdef";
	const char *digit = strchr(digits, byte | ('a' - 'A'));
	struct terminal_parser *parser = &terminal->parser;
	unsigned *value = &parser->parameters[0];

	if (digit) {
		*value = *value << 4 | (unsigned)(digit - digits);
		if (++parser->count < PALETTE_DIGITS)
			return;
		terminal->palette[terminal_ansi_colour(*value >> 24)] = *value | PIXEL_OPAQUE;
	}
	parser->state = TERMINAL_TEXT;
}

static void start_character(struct terminal *terminal, uint8_t byte)
{
	static const uint32_t minimums[] = { 0, 0x80, 0x800, 0x10000 };
	struct terminal_parser *parser = &terminal->parser;

	if (byte < 0x80) {
		terminal_print(terminal, byte);
	} else if (byte < 0xc0 || byte >= 0xf8) {
		terminal_print(terminal, FONT_REPLACEMENT);
	} else {
		parser->missing_bytes = byte < 0xe0 ? 1 : byte < 0xf0 ? 2 : 3;
		parser->character = byte & (0x3f >> parser->missing_bytes);
		parser->min_character = minimums[parser->missing_bytes];
	}
}

/* Returns false if the byte is not a continuation byte, which leaves the character incomplete. */
static bool continue_character(struct terminal *terminal, uint8_t byte)
{
	struct terminal_parser *parser = &terminal->parser;
	uint32_t character = parser->character << 6 | (byte & 0x3f);
	bool continues = (byte & 0xc0) == 0x80;

	parser->character = character;
	parser->missing_bytes = continues ? parser->missing_bytes - 1 : 0;
	if (parser->missing_bytes)
		return true;
	if (!continues || character < parser->min_character || character > LAST_CHARACTER ||
	    (character >= FIRST_SURROGATE && character <= LAST_SURROGATE))
		character = FONT_REPLACEMENT;
	terminal_print(terminal, character);
	return continues;
}

static void parse_byte(struct terminal *terminal, uint8_t byte)
{
	static void (*const handlers[])(struct terminal *, uint8_t) = {
		[TERMINAL_ESCAPE] = escape,	    [TERMINAL_ESCAPE_ARGUMENT] = escape_argument,
		[TERMINAL_CSI] = control_sequence,  [TERMINAL_OSC] = operating_system_command,
		[TERMINAL_PALETTE] = palette_digit,
	};
	struct terminal_parser *parser = &terminal->parser;

	if (parser->missing_bytes && continue_character(terminal, byte))
		return;
	/* A newline also ends a string, so an unterminated one cannot swallow all later output. */
	if (parser->state == TERMINAL_STRING && (byte == '\a' || byte == '\n'))
		parser->state = TERMINAL_TEXT;
	if (byte < ' ' || byte == DELETE)
		control(terminal, byte);
	else if (parser->state == TERMINAL_TEXT)
		start_character(terminal, byte);
	else if (parser->state != TERMINAL_STRING)
		handlers[parser->state](terminal, byte);
}

void terminal_write(struct terminal *terminal, const char *bytes, size_t count)
{
	for (size_t i = 0; i < count; i++)
		parse_byte(terminal, (uint8_t)bytes[i]);
}
