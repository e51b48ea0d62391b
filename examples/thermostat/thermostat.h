/* A room thermostat for a Linux board with a 320x240 RGB565 display and a rotary encoder. */
#pragma once

#include <stdbool.h>

#define LOWEST_TARGET 15
#define HIGHEST_TARGET 25

/* All temperatures are in whole degrees Celsius. */
struct state {
	bool has_room, is_online;
	int room, outside;
	int target;  /* what the heating aims for */
	int setting; /* what the user has turned the knob to, and may yet confirm */
};

/* board.c */

enum control {
	CONTROL_NONE,
	CONTROL_LEFT,
	CONTROL_RIGHT,
	CONTROL_PUSH,
	CONTROL_BACK,
};

void controls_open(void);
enum control controls_wait(int timeout_ms);
bool sensor_read(int *degrees);
void backlight_set(int percent);

/* backend.c. Each returns false if the backend does not answer with success. */

bool backend_get_outside(int *degrees);
bool backend_put_target(int degrees);

/* screen.c */

void screen_open(void);
void screen_show(const struct state *state);
