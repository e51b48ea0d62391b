/*
 * The terminal emulator: turns UTF-8 and the Linux console's escape sequences into a grid of cells.
 * It knows nothing of pixels or devices, never sleeps, and builds on the host. Any bytes are safe.
 */
#pragma once

#include "kernel/console/grid.h"

#define TERMINAL_MAX_PARAMETERS 16
#define TERMINAL_REPLY_BYTES 64
#define TERMINAL_BASIC_COLOURS 16

/* The pen as programs set it. Colours are places in pixel_default_palette, so 1 is blue. */
struct terminal_style {
	uint8_t foreground, background;
	bool bold, dim, underline, blink, reverse;
};

/* All that saving the cursor saves. */
struct terminal_cursor {
	unsigned column, row;
	struct terminal_style style;
	bool line_drawing[2]; /* whether character sets G0 and G1 are the VT100's graphics */
	uint8_t character_set;
};

struct terminal_modes {
	bool cursor_hidden, no_wrap, insert, reverse_screen;
	bool origin;	       /* rows count from the top of the scrolling region */
	bool newline;	       /* a line feed also returns the carriage */
	bool application_keys; /* arrows send ESC O rather than ESC [ */
};

enum terminal_state {
	TERMINAL_TEXT,
	TERMINAL_ESCAPE,
	TERMINAL_ESCAPE_ARGUMENT, /* one more byte, whose meaning depends on `introducer` */
	TERMINAL_CSI,
	TERMINAL_OSC,
	TERMINAL_PALETTE,
	TERMINAL_STRING, /* skipped up to BEL or ESC \ */
};

struct terminal_parser {
	enum terminal_state state;
	uint8_t introducer; /* in a control sequence: '?' and the like, or 0 */
	unsigned parameters[TERMINAL_MAX_PARAMETERS];
	unsigned count;
	uint32_t character, least; /* of the UTF-8 sequence so far; below `least` it is overlong */
	unsigned missing_bytes;
};

struct terminal {
	struct grid grid;
	struct terminal_cursor cursor, saved_cursor;
	bool wrap_pending; /* the last column is written, and the next character starts a line */
	struct cell pen;   /* the cursor's style as cells have it, and the last character */
	unsigned scroll_first, scroll_end;
	struct terminal_modes modes;
	uint8_t tab_stops[GRID_MAX_SIDE / 8]; /* a bit for each column */
	uint32_t palette[TERMINAL_BASIC_COLOURS];
	struct terminal_parser parser;

	/* Answers to queries, for the caller to take as typed. What overflows is lost. */
	char reply[TERMINAL_REPLY_BYTES];
	size_t reply_bytes;
};

/* Both return 0, -ENOMEM, or -EINVAL unless each side is from 1 to GRID_MAX_SIDE. */
int terminal_init(struct terminal *terminal, unsigned columns, unsigned rows);
int terminal_resize(struct terminal *terminal, unsigned columns, unsigned rows);
void terminal_destroy(struct terminal *terminal);

/* Sequences may be split anywhere between calls. */
void terminal_write(struct terminal *terminal, const char *bytes, size_t count);

/* Abandons a sequence half read and undoes modes and style. Text and cursor stay in place. */
void terminal_soft_reset(struct terminal *terminal);

/* A cell's colour as 0xAARRGGBB. */
uint32_t terminal_colour(const struct terminal *terminal, uint8_t index);
