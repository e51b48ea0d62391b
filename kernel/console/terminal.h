/*
 * The terminal emulator. It turns UTF-8 and the Linux console's escape sequences into a grid of
 * cells. It knows nothing about pixels or devices, never sleeps, and builds on the host. Any input
 * is safe.
 */
#pragma once

#include "kernel/console/grid.h"

#define TERMINAL_MAX_PARAMETERS 16
#define TERMINAL_REPLY_BYTES 64
#define TERMINAL_BASIC_COLOURS 16

/* The attributes that SGR sets. Colours are indices into pixel_default_palette, so 1 is blue. */
struct terminal_style {
	uint8_t foreground, background;
	bool bold, dim, underline, blink, reverse;
};

/* The state that saving and restoring the cursor covers. */
struct terminal_cursor {
	unsigned column, row;
	struct terminal_style style;
	bool line_drawing[2]; /* whether G0 and G1 are the VT100 line drawing set */
	uint8_t character_set;
};

struct terminal_modes {
	bool cursor_hidden, no_wrap, insert, reverse_screen;
	bool origin;	       /* rows count from the top of the scrolling region */
	bool newline;	       /* a line feed also does a carriage return */
	bool application_keys; /* arrow keys send ESC O instead of ESC [ */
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
	uint8_t introducer; /* in a control sequence, the private marker such as '?', or 0 */
	unsigned parameters[TERMINAL_MAX_PARAMETERS];
	unsigned count;
	/* A partial UTF-8 character, and the value below which it is overlong. */
	uint32_t character, min_character;
	unsigned missing_bytes;
};

struct terminal {
	struct grid grid;
	struct terminal_cursor cursor, saved_cursor;
	bool wrap_pending; /* the last column was written, so the next character wraps */
	struct cell pen;   /* the current style as a cell, with the last character printed */
	unsigned scroll_first, scroll_end;
	struct terminal_modes modes;
	uint8_t tab_stops[GRID_MAX_SIDE / 8]; /* a bit for each column */
	uint32_t palette[TERMINAL_BASIC_COLOURS];
	struct terminal_parser parser;

	/*
	 * Replies to queries, which the caller must pass on as input. Any that do not fit are lost.
	 */
	char reply[TERMINAL_REPLY_BYTES];
	size_t reply_bytes;
};

/* Both return 0, -ENOMEM, or -EINVAL if a side is not from 1 to GRID_MAX_SIDE. */
int terminal_init(struct terminal *terminal, unsigned columns, unsigned rows);
int terminal_resize(struct terminal *terminal, unsigned columns, unsigned rows);
void terminal_destroy(struct terminal *terminal);

/* A sequence may be split across calls at any point. */
void terminal_write(struct terminal *terminal, const char *bytes, size_t count);

/* Drops any partial sequence, and resets modes and style. The text and cursor stay in place. */
void terminal_soft_reset(struct terminal *terminal);

/* Returns the 0xAARRGGBB colour of a palette index. */
uint32_t terminal_colour(const struct terminal *terminal, uint8_t index);
