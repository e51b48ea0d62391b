/* The board's devices: the encoder and keys, the temperature sensor and the backlight. */
#include <err.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/input.h>
#include <poll.h>
#include <stdio.h>
#include <unistd.h>

#include "thermostat.h"

#define SENSOR "/sys/class/hwmon/hwmon0/temp1_input" /* in thousandths of a degree */
#define BACKLIGHT "/sys/class/backlight/backlight/"
#define MAX_DEVICES 8

static struct pollfd devices[MAX_DEVICES];
static size_t device_count;

void controls_open(void)
{
	glob_t paths;

	if (glob("/dev/input/event*", 0, NULL, &paths))
		errx(1, "the board has no input devices");
	for (size_t i = 0; i < paths.gl_pathc && i < MAX_DEVICES; i++)
		devices[device_count++] = (struct pollfd){ .fd = open(paths.gl_pathv[i], O_RDONLY),
							   .events = POLLIN };
	globfree(&paths);
}

static enum control control_of(const struct input_event *event)
{
	if (event->type == EV_REL && event->code == REL_X)
		return event->value > 0 ? CONTROL_RIGHT : CONTROL_LEFT;
	if (event->type == EV_KEY && event->code == KEY_ENTER && event->value == 1)
		return CONTROL_PUSH;
	if (event->type == EV_KEY && event->code == KEY_BACK && event->value == 1)
		return CONTROL_BACK;
	return CONTROL_NONE;
}

enum control controls_wait(int timeout_ms)
{
	struct input_event event;

	while (poll(devices, device_count, timeout_ms) > 0) {
		for (size_t i = 0; i < device_count; i++) {
			if (!devices[i].revents)
				continue;
			if (read(devices[i].fd, &event, sizeof(event)) < 0)
				err(1, "cannot read an input device");
			if (control_of(&event) != CONTROL_NONE)
				return control_of(&event);
		}
	}
	return CONTROL_NONE;
}

static bool read_number(const char *path, int *number)
{
	FILE *file = fopen(path, "r");
	bool found = file && fscanf(file, "%d", number) == 1;

	if (file)
		fclose(file);
	return found;
}

bool sensor_read(int *degrees)
{
	int thousandths;

	if (!read_number(SENSOR, &thousandths))
		return false;
	*degrees = (thousandths + (thousandths < 0 ? -500 : 500)) / 1000;
	return true;
}

void backlight_set(int percent)
{
	FILE *file = fopen(BACKLIGHT "brightness", "w");
	int maximum;

	if (!file || !read_number(BACKLIGHT "max_brightness", &maximum))
		err(1, BACKLIGHT);
	fprintf(file, "%d\n", maximum * percent / 100);
	fclose(file);
}
