/*
 * A display list: the shapes of one frame, from back to front. Comparing two lists tells which rows
 * have to be painted again.
 */
#pragma once

#include "tools/draw/shapes.h"

#define DISPLAY_LIST_SHAPES 96

/* A line of text if `text` is set, and otherwise a box with round corners. */
struct shape {
	struct box box;
	uint32_t colour;
	int radius;
	const char *text;
	enum alignment alignment;
};

struct display_list {
	size_t count;
	struct shape shapes[DISPLAY_LIST_SHAPES];
};

void display_list_add(struct display_list *list, struct shape shape);

/* Returns the rows in which the two lists may draw differently. They may lie off the screen. */
struct rows display_list_damage(const struct display_list *before,
				const struct display_list *after);

drawing_fn draw_display_list; /* its context is a struct display_list */
