/* The backlight. A commit blanks the output while it is off. */
#include "kernel/display/private.h"

static bool is_off(struct display_backlight backlight)
{
	return backlight.max_brightness &&
	       (!backlight.brightness || backlight.power != BACKLIGHT_POWER_ON);
}

struct display_backlight display_get_backlight(const struct display *display)
{
	return display->backlight;
}

int display_set_backlight(struct display *display, struct display_backlight backlight)
{
	struct display_backlight old = display->backlight;
	int error;

	display->backlight = backlight;
	error = is_off(old) == is_off(backlight) ? 0 : display_recommit(display->owner, 0);
	if (error)
		display->backlight = old;
	return error;
}

struct display_backlight transaction_backlight(const struct transaction *transaction)
{
	struct display_backlight backlight = transaction->client->display->backlight;
	bool was_blank = transaction->states[OLD]->state.output.blank_level;
	bool is_blank = transaction->states[NEW]->state.output.blank_level;

	if (backlight.follows_output && transaction->on_device && is_blank != was_blank)
		backlight.power = is_blank ? BACKLIGHT_POWER_OFF : BACKLIGHT_POWER_ON;
	return backlight;
}

bool transaction_shows_black(const struct transaction *transaction)
{
	return transaction->states[NEW]->state.output.blank_level ||
	       is_off(transaction_backlight(transaction));
}
