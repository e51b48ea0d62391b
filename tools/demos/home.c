/* Lays out demo-touch's user interface, a smart-home control panel. */
#include "tools/demos/home.h"

#include <math.h>

#define DOTS (2 * (WARMEST - COLDEST) + 1)
#define DIAL_X 150
#define DIAL_Y 170
#define DIAL_RADIUS 94

const struct box controls[CONTROLS] = {
	[HEATING_TAB] = { 240, 12, 112, 36 },
	[LIGHTS_TAB] = { 352, 12, 112, 36 },
	[WARMER] = { 304, 64, 160, 90 },
	[COOLER] = { 304, 166, 160, 90 },
	[KITCHEN_SWITCH] = { GRID_WIDTH + 16, 64, 141, 128 },
	[LOUNGE_SWITCH] = { GRID_WIDTH + 169, 64, 142, 128 },
	[PORCH_SWITCH] = { GRID_WIDTH + 323, 64, 141, 128 },
	[SLIDER] = { GRID_WIDTH + 16, 204, 448, 52 },
};

struct theme {
	uint32_t background, card, dim, text, accent, cold, warm, lamp;
};

/* RGB565 has these colours exactly, so that flat areas are not dithered. */
static const struct theme shaded = { 0xff101421, 0xff212839, 0xff424d63, 0xfff7f7ff,
				     0xff3971ef, 0xff4ac3ff, 0xffff7152, 0xffffcb52 };
static const struct theme high_contrast = { BLACK,	BLACK, 0xff606060, WHITE,
					    0xff404040, WHITE, WHITE,	   WHITE };

/* The context for drawing one frame. */
struct pen {
	struct display_list *list;
	const struct home *home;
	const struct theme *theme;
	struct box grid;
	int scroll; /* in grid units */
};

struct box grid_on(int width, int height)
{
	int across = MAX(MIN(width, height * GRID_WIDTH / GRID_HEIGHT), 1);
	int down = MAX(across * GRID_HEIGHT / GRID_WIDTH, 1);

	return (struct box){ (width - across) / 2, (height - down) / 2, across, down };
}

static int scaled(const struct pen *pen, int length)
{
	return (length * pen->grid.width + GRID_WIDTH / 2) / GRID_WIDTH;
}

static struct box placed(const struct pen *pen, struct box box)
{
	return (struct box){ pen->grid.x + scaled(pen, box.x - pen->scroll),
			     pen->grid.y + scaled(pen, box.y), MAX(scaled(pen, box.width), 1),
			     MAX(scaled(pen, box.height), 1) };
}

static void tile(const struct pen *pen, struct box box, int radius, uint32_t colour)
{
	struct box place = placed(pen, box);

	radius = MIN(scaled(pen, radius), MIN(place.width, place.height) / 2);
	display_list_add(pen->list,
			 (struct shape){ .box = place, .colour = colour, .radius = radius });
}

static void pill(const struct pen *pen, struct box box, uint32_t colour)
{
	tile(pen, box, GRID_WIDTH, colour);
}

static void label(const struct pen *pen, struct box box, enum alignment alignment, const char *text)
{
	struct box place = placed(pen, box);

	/* Leave a little more space, so that the smallest font fits. */
	if (pen->grid.width < GRID_WIDTH) {
		place.y -= 1;
		place.height += 2;
	}
	display_list_add(pen->list, (struct shape){ place, pen->theme->text, 0, text, alignment });
}

static uint32_t between(uint32_t from, uint32_t to, int setting)
{
	return mix(from, to, setting * FULL / ONE);
}

static struct box card(const struct pen *pen, enum control control)
{
	const struct theme *theme = pen->theme;

	tile(pen, controls[control], 14, pen->home->held == control ? theme->dim : theme->card);
	return controls[control];
}

static void digit(const struct pen *pen, int x, int y, int value)
{
	static const struct box segments[] = { { 6, 0, 26, 8 },	  { 30, 6, 8, 26 },
					       { 30, 36, 8, 26 }, { 6, 60, 26, 8 },
					       { 0, 36, 8, 26 },  { 0, 6, 8, 26 },
					       { 6, 30, 26, 8 } };
	static const uint8_t lit[] = { 0x3f, 0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07, 0x7f, 0x6f };

	for (size_t i = 0; i < ARRAY_SIZE(segments); i++) {
		struct box box = { x + segments[i].x, y + segments[i].y, segments[i].width,
				   segments[i].height };

		pill(pen, box, lit[value] & BIT(i) ? pen->theme->text : pen->theme->card);
	}
}

/* Returns a dot of the dial, which is three quarters of a circle, clockwise from the lower left. */
static struct box dot(int index, int radius)
{
	static int x[DOTS], y[DOTS];

	if (!x[index]) {
		double angle = M_PI * (0.75 + 1.5 * index / (DOTS - 1));

		x[index] = DIAL_X + (int)lround(DIAL_RADIUS * cos(angle));
		y[index] = DIAL_Y + (int)lround(DIAL_RADIUS * sin(angle));
	}
	return box_around(x[index], y[index], radius);
}

static void draw_heating(const struct pen *pen)
{
	const struct theme *theme = pen->theme;
	const uint32_t scale[] = { theme->cold, theme->lamp, theme->warm };
	int setting = pen->home->settings[DEGREES], degrees = (setting + ONE / 2) / ONE;
	int last = (2 * (setting - COLDEST * ONE) + ONE / 2) / ONE;

	for (int i = 0; i < DOTS; i++) {
		if (i == last)
			pill(pen, dot(i, 11), theme->text);
		pill(pen, dot(i, i <= last ? 6 : 3),
		     i <= last ? gradient(scale, ARRAY_SIZE(scale), i, DOTS) : theme->dim);
	}
	digit(pen, DIAL_X - 46, DIAL_Y - 38, degrees / 10);
	digit(pen, DIAL_X + 2, DIAL_Y - 38, degrees % 10);
	pill(pen, box_around(DIAL_X + 54, DIAL_Y - 31, 7), theme->text);
	pill(pen, box_around(DIAL_X + 54, DIAL_Y - 31, 3), theme->background);
	label(pen, (struct box){ DIAL_X - 52, DIAL_Y + 56, 104, 20 }, ALIGN_CENTRE, "Lounge");
	for (enum control control = COOLER; control <= WARMER; control++) {
		struct box box = card(pen, control);
		int x = box.x + box.width / 2, y = box.y + box.height / 2;

		pill(pen, (struct box){ x - 20, y - 4, 40, 8 },
		     control == WARMER ? theme->warm : theme->cold);
		if (control == WARMER)
			pill(pen, (struct box){ x - 4, y - 20, 8, 40 }, theme->warm);
	}
}

static void draw_lights(const struct pen *pen)
{
	static const char *const rooms[] = { "Kitchen", "Lounge", "Porch" };
	const struct theme *theme = pen->theme;
	int dimmer = pen->home->settings[DIMMER];

	for (size_t i = 0; i < ARRAY_SIZE(rooms); i++) {
		struct box box = card(pen, KITCHEN_SWITCH + i);
		int on = pen->home->settings[KITCHEN + i], x = box.x + 40, y = box.y + 40;

		pill(pen, box_around(x, y, 16 + 14 * on * dimmer / ONE / ONE),
		     between(theme->card, theme->lamp, on / 4));
		pill(pen, box_around(x, y, 16), between(theme->dim, theme->lamp, on));
		tile(pen, (struct box){ x - 7, y + 18, 14, 8 }, 3,
		     between(theme->dim, theme->text, on));
		pill(pen, (struct box){ x + 42, y - 13, 46, 26 },
		     between(theme->dim, theme->accent, on));
		pill(pen, box_around(x + 55 + 20 * on / ONE, y, 10), theme->text);
		label(pen, (struct box){ box.x + 16, box.y + 88, box.width - 16, 26 }, ALIGN_LEFT,
		      rooms[i]);
	}

	struct box box = card(pen, SLIDER);
	int left = box.x + box.height / 2, y = box.y + box.height / 2;
	int length = box.width - box.height, reach = length * dimmer / ONE;

	pill(pen, (struct box){ left, y - 4, length, 8 },
	     pen->home->held == SLIDER ? theme->card : theme->dim);
	pill(pen, (struct box){ left, y - 4, reach, 8 }, theme->lamp);
	pill(pen, box_around(left + reach, y, 13), theme->text);
}

static void draw_tabs(const struct pen *pen)
{
	static const char *const names[] = { "Heating", "Lights" };
	struct box tab = controls[HEATING_TAB];

	label(pen, (struct box){ 20, tab.y, 200, tab.height }, ALIGN_LEFT, "Home");
	pill(pen, (struct box){ tab.x, tab.y, 2 * tab.width, tab.height }, pen->theme->card);
	tab.x += tab.width * pen->home->settings[PAGE] / ONE;
	pill(pen, tab, pen->theme->accent);
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		tab = controls[HEATING_TAB + i];
		label(pen, (struct box){ tab.x, tab.y + 5, tab.width, 26 }, ALIGN_CENTRE, names[i]);
	}
}

static void clear_columns(const struct pen *pen, int x, int width, int height)
{
	display_list_add(pen->list, (struct shape){ .box = { x, 0, width, height },
						    .colour = pen->theme->background });
}

void lay_out_home(struct display_list *list, const struct home *home, int width, int height)
{
	struct pen pen = { list, home, home->high_contrast ? &high_contrast : &shaded,
			   grid_on(width, height), 0 };
	int right = pen.grid.x + pen.grid.width;

	list->count = 0;
	clear_columns(&pen, 0, width, height);
	draw_tabs(&pen);
	pen.scroll = GRID_WIDTH * home->settings[PAGE] / ONE;
	if (pen.scroll < GRID_WIDTH)
		draw_heating(&pen);
	if (pen.scroll)
		draw_lights(&pen);
	/* Clip a sliding page to the grid. */
	clear_columns(&pen, 0, pen.grid.x, height);
	clear_columns(&pen, right, width - right, height);
}
