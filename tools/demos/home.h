/* The state and layout of demo-touch's user interface, a smart-home control panel. */
#pragma once

#include "tools/draw/display_list.h"

/* The layout uses a virtual grid of this size, which is scaled to fit the screen. */
#define GRID_WIDTH 480
#define GRID_HEIGHT 272

#define COLDEST 15
#define WARMEST 28
#define ONE 256 /* settings are fixed-point, so that changes can be animated */

enum setting {
	PAGE, /* 0 or ONE */
	DEGREES,
	KITCHEN, /* each lamp is 0 or ONE */
	LOUNGE,
	PORCH,
	DIMMER, /* 0 to ONE */
	SETTINGS
};

enum control {
	HEATING_TAB,
	LIGHTS_TAB,
	COOLER,
	WARMER,
	KITCHEN_SWITCH,
	LOUNGE_SWITCH,
	PORCH_SWITCH,
	SLIDER,
	CONTROLS, /* also means no control */
};

struct home {
	int settings[SETTINGS];
	enum control held;
	bool high_contrast; /* for a screen with too few colours to show shades */
};

/* Positions on the grid, where the two pages lie side by side. The tabs do not scroll. */
extern const struct box controls[CONTROLS];

/* Returns the rectangle that the grid occupies on a screen of this size. */
struct box grid_on(int width, int height);

/* Fills `list` with the shapes that show this state on a screen of this size. */
void lay_out_home(struct display_list *list, const struct home *home, int width, int height);
