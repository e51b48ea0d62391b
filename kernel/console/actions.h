/* The terminal emulator's private interface: the actions that its parser can invoke. */
#pragma once

#include "kernel/console/terminal.h"

#define TERMINAL_DEFAULT_STYLE ((struct terminal_style){ .foreground = 7 })
#define TERMINAL_IDENTITY "\033[?6c" /* identifies a VT102, as the Linux console does */

/* terminal.c */
void terminal_reset(struct terminal *terminal);
void terminal_reset_palette(struct terminal *terminal);
void terminal_print(struct terminal *terminal, uint32_t character);
void terminal_move(struct terminal *terminal, int column, int row);
void terminal_line_feed(struct terminal *terminal);
void terminal_reverse_line_feed(struct terminal *terminal);
void terminal_tab(struct terminal *terminal, int count);
void terminal_set_tab_stop(struct terminal *terminal, bool set);
void terminal_restore_cursor(struct terminal *terminal);
void terminal_reply(struct terminal *terminal, const char *text);

/* Returns the cell that erasing leaves: a space in the current colours. */
static inline struct cell terminal_blank(const struct terminal *terminal)
{
	return (struct cell){ ' ', terminal->pen.foreground, terminal->pen.background, 0 };
}

/* csi.c: executes the control sequence whose parameters the parser has collected. */
void terminal_control_sequence(struct terminal *terminal, uint8_t final);

/* style.c */
void terminal_select_style(struct terminal *terminal);
void terminal_update_pen(struct terminal *terminal);

/* Converts an ANSI colour number (where 1 is red) to a palette index (where 1 is blue). */
uint8_t terminal_ansi_colour(unsigned number);

/* unicode.c */
unsigned unicode_columns(uint32_t character);
uint32_t unicode_of_line_drawing(uint32_t character);
