/*
 * demo-touch: a touch interface that works on any panel. Each change is animated over a few frames
 * and then the screen stops changing, so the same touches always give the same image.
 */
#include <stdlib.h>
#include <unistd.h>

#include "tools/demos/demo.h"
#include "tools/demos/finger.h"
#include "tools/demos/home.h"

#define FRAME_MS 33
#define HIGH_CONTRAST_MAX_BITS 4

static int targets[SETTINGS] = { [DEGREES] = 20 * ONE, [LOUNGE] = ONE, [DIMMER] = ONE / 3 };

static int scroll(void)
{
	return targets[PAGE] ? GRID_WIDTH : 0;
}

static enum control control_at(int x, int y)
{
	enum control control;

	for (control = 0; control < CONTROLS; control++) {
		struct box box = controls[control];

		box.x -= control > LIGHTS_TAB ? scroll() : 0;
		if (x >= box.x && x < box.x + box.width && y >= box.y && y < box.y + box.height)
			break;
	}
	return x >= 0 && x < GRID_WIDTH ? control : CONTROLS;
}

static void activate(enum control control)
{
	if (control == HEATING_TAB || control == LIGHTS_TAB)
		targets[PAGE] = control == LIGHTS_TAB ? ONE : 0;
	if (control == COOLER)
		targets[DEGREES] = MAX(targets[DEGREES] - ONE, COLDEST * ONE);
	if (control == WARMER)
		targets[DEGREES] = MIN(targets[DEGREES] + ONE, WARMEST * ONE);
	if (control >= KITCHEN_SWITCH && control <= PORCH_SWITCH)
		targets[KITCHEN + control - KITCHEN_SWITCH] ^= ONE;
}

static void slide_to(int x)
{
	struct box box = controls[SLIDER];
	int along = x + scroll() - box.x - box.height / 2;

	targets[DIMMER] = CLAMP(along * ONE / (box.width - box.height), 0, ONE);
}

/* Handles a touch report. A control is activated when it is both pressed and released. */
static void handle_touch(const struct finger *finger, struct box grid, struct home *home)
{
	int x = (finger->x - grid.x) * GRID_WIDTH / grid.width;
	int y = (finger->y - grid.y) * GRID_HEIGHT / grid.height;

	if (finger->down && !finger->was_down)
		home->held = control_at(x, y);
	if (home->held == SLIDER)
		slide_to(x);
	if (!finger->down) {
		if (home->held == control_at(x, y))
			activate(home->held);
		home->held = CONTROLS;
	}
}

/* Moves each setting halfway to its target. Returns true if any has not reached it yet. */
static bool animate(struct home *home)
{
	bool moving = false;

	for (int i = 0; i < SETTINGS; i++) {
		int gap = targets[i] - home->settings[i];

		home->settings[i] += abs(gap) > 2 ? gap / 2 : gap;
		moving |= home->settings[i] != targets[i];
	}
	return moving;
}

/* Paints the rows that differ from the frame before. The list before the first frame is empty. */
static void paint(struct painter *painter, const struct home *home, long frame)
{
	static struct display_list lists[2];
	struct display_list *before = &lists[frame % 2], *after = &lists[1 - frame % 2];

	lay_out_home(after, home, painter->surface.box.width, painter->surface.box.height);
	painter_update(painter, display_list_damage(before, after), draw_display_list, after);
}

int main(int argc, char **argv)
{
	static struct framebuffer fb;
	static struct finger finger;
	struct home home = { .held = CONTROLS };

	demo_start(&fb, "A thermostat and light switches, for a panel with a touch screen.", argc,
		   argv);
	finger_open(&finger);

	struct surface screen = framebuffer_map(&fb);
	struct painter *painter = painter_create(&screen);
	struct box grid = grid_on(screen.box.width, screen.box.height);

	home.high_contrast = fb.var.bits_per_pixel <= HIGH_CONTRAST_MAX_BITS;
	for (int i = 0; i < SETTINGS; i++)
		home.settings[i] = targets[i];
	for (long frame = 0; demo_should_draw(&fb, frame); frame++) {
		bool moving = animate(&home);

		paint(painter, &home, frame);
		framebuffer_flush(&fb);
		if (!demo_should_draw(&fb, frame + 1))
			break;
		if (moving)
			usleep(FRAME_MS * 1000);
		for (int ms = moving ? 0 : -1; finger_read(&finger, &fb.var, ms); ms = 0)
			handle_touch(&finger, grid, &home);
	}
	return 0;
}
