/* The thermostat's behaviour: its main loop, and what each control does. */
#include <stdio.h>
#include <time.h>

#include "thermostat.h"

#define TICK_MS 1000
#define BACKEND_PERIOD_S 10
#define DIM_AFTER_S 30
#define DIM_PERCENT 10

static time_t uptime_s(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec;
}

static void confirm(struct state *state)
{
	state->target = state->setting;
	state->is_online = backend_put_target(state->target);
	printf("the target is %d\n", state->target);
}

static void operate(struct state *state, enum control control)
{
	if (control == CONTROL_LEFT && state->setting > LOWEST_TARGET)
		state->setting--;
	if (control == CONTROL_RIGHT && state->setting < HIGHEST_TARGET)
		state->setting++;
	if (control == CONTROL_PUSH && state->setting != state->target)
		confirm(state);
	if (control == CONTROL_BACK)
		state->setting = state->target;
}

int main(void)
{
	struct state state = { .target = 20, .setting = 20 };
	time_t last_use_s = uptime_s(), next_query_s = 0;
	bool is_dim = false;

	setvbuf(stdout, NULL, _IOLBF, 0);
	screen_open();
	controls_open();
	backlight_set(100);
	for (;;) {
		state.has_room = sensor_read(&state.room);
		if (uptime_s() >= next_query_s) {
			state.is_online = backend_get_outside(&state.outside);
			next_query_s = uptime_s() + BACKEND_PERIOD_S;
		}
		screen_show(&state);

		enum control control = controls_wait(TICK_MS);

		if (control != CONTROL_NONE) {
			/* The first use of a dim thermostat only wakes it. */
			if (is_dim)
				backlight_set(100);
			else
				operate(&state, control);
			is_dim = false;
			last_use_s = uptime_s();
		} else if (!is_dim && uptime_s() - last_use_s >= DIM_AFTER_S) {
			backlight_set(DIM_PERCENT);
			is_dim = true;
			state.setting = state.target;
		}
	}
}
