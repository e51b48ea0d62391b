/* Records, compares and draws display lists. */
#include "tools/draw/display_list.h"

#include <assert.h>
#include <limits.h>
#include <string.h>

void display_list_add(struct display_list *list, struct shape shape)
{
	assert(list->count < DISPLAY_LIST_SHAPES);
	list->shapes[list->count++] = shape;
}

static bool are_equal(const struct shape *a, const struct shape *b)
{
	return !memcmp(&a->box, &b->box, sizeof(a->box)) && a->colour == b->colour &&
	       a->radius == b->radius && a->text == b->text && a->alignment == b->alignment;
}

/* Adds the rows of each shape of `list` that `other` does not have at the same position. */
static void add_damage(struct rows *damage, const struct display_list *list,
		       const struct display_list *other)
{
	for (size_t i = 0; i < list->count; i++) {
		const struct shape *shape = &list->shapes[i];

		if (i < other->count && are_equal(shape, &other->shapes[i]))
			continue;
		damage->top = MIN(damage->top, shape->box.y);
		damage->end = MAX(damage->end, shape->box.y + shape->box.height);
	}
}

struct rows display_list_damage(const struct display_list *before, const struct display_list *after)
{
	struct rows damage = { INT_MAX, 0 };

	add_damage(&damage, before, after);
	add_damage(&damage, after, before);
	return damage;
}

void draw_display_list(const struct scanline *scan, const void *context)
{
	const struct display_list *list = context;

	for (const struct shape *shape = list->shapes; shape < list->shapes + list->count;
	     shape++) {
		if (!scanline_crosses(scan, shape->box))
			continue;
		if (shape->text)
			draw_text(scan, shape->box, shape->alignment, shape->colour, shape->text);
		else
			draw_round_box(scan, shape->box, shape->radius, shape->colour);
	}
}
