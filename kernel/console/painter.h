/*
 * Draws a terminal on a canvas of any format, text modes included. It remembers what it drew and
 * draws only the cells that differ, so it never reads the canvas, and scrolling by a thousand lines
 * costs no more than by one. It also builds on the host, for tests.
 */
#pragma once

#include "kernel/console/terminal.h"
#include "kernel/display/canvas.h"
#include "kernel/font/font.h"

/* A zeroed painter is valid, and has drawn nothing. */
struct painter {
	const struct font *font; /* NULL in a text mode */
	unsigned columns, rows;
	struct cell *shown;
	uint32_t palette[TERMINAL_BASIC_COLOURS]; /* the colours that `shown` was drawn with */
	bool valid;				  /* clear this to redraw the whole canvas */
};

/*
 * Chooses the font, and gives the terminal as many cells as the canvas holds. Returns 0, -ENOMEM,
 * or -EINVAL if the canvas is too small for one cell.
 */
int painter_fit(struct painter *painter, struct terminal *terminal,
		const struct display_canvas *canvas);

/*
 * Draws on the canvas that painter_fit() last saw, and calls `drawn` for each small damaged area.
 * That callback may sleep, and the terminal's text may change meanwhile.
 */
void painter_draw(struct painter *painter, const struct terminal *terminal,
		  const struct display_canvas *canvas,
		  void (*drawn)(void *context, struct fb_rect area), void *context);

void painter_destroy(struct painter *painter);
