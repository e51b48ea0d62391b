/* The control panel of a home: what it shows, where, and how that looks. */
#pragma once

#include "tools/draw/shapes.h"

/* It is laid out on a grid of this size, which is scaled to fit the screen. */
#define GRID_WIDTH 480
#define GRID_HEIGHT 272

#define COLDEST 15
#define WARMEST 28
#define ONE 256 /* a setting counts in these, so that it can be seen between two values */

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
	CONTROLS, /* also stands for none */
};

struct home {
	int settings[SETTINGS];
	enum control held;
	bool stark; /* for a screen with too few colours for shades */
};

/* On the grid, with the two pages side by side. The tabs stay where they are. */
extern const struct box controls[CONTROLS];

/* Where the grid lies on a screen. */
struct box grid_on(int width, int height);

drawing_fn draw_home; /* takes a struct home */
