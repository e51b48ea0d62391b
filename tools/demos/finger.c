/*
 * Reads a touch screen through evdev. As any program should, it scales the coordinates by the
 * controller's range and applies the framebuffer's rotation.
 */
#include "tools/demos/finger.h"

#include <err.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/time.h>
#include <unistd.h>

#define EVIOCGBIT_KEYS _IOR('E', 0x20 + EV_KEY, uint8_t[KEY_COUNT / 8])
#define EVIOCGABS(axis) _IOR('E', 0x40 + (axis), struct input_absinfo)
#define DEVICES 32

struct input_event {
	struct timeval time;
	uint16_t type, code;
	int32_t value;
};

static bool is_touchscreen(struct finger *finger)
{
	uint8_t keys[KEY_COUNT / 8] = { 0 };

	/* Single-touch controllers lack INPUT_PROP_DIRECT, so that cannot be the test. */
	return ioctl(finger->fd, (int)EVIOCGBIT_KEYS, keys) >= 0 &&
	       (keys[BTN_TOUCH / 8] & BIT(BTN_TOUCH % 8)) &&
	       !ioctl(finger->fd, (int)EVIOCGABS(ABS_X), &finger->x_axis) &&
	       !ioctl(finger->fd, (int)EVIOCGABS(ABS_Y), &finger->y_axis);
}

void finger_open(struct finger *finger)
{
	for (int number = 0; number < DEVICES; number++) {
		char path[32];

		snprintf(path, sizeof(path), "/dev/input/event%d", number);
		finger->fd = open(path, O_RDONLY);
		if (is_touchscreen(finger))
			return;
		close(finger->fd);
	}
	errx(1, "there is no touch screen; use a panel that has one, such as 480x272,touch=on");
}

static int scale(const struct input_absinfo *axis, uint32_t pixels, bool reversed)
{
	int64_t steps = MAX((int64_t)axis->maximum - axis->minimum + 1, 1);
	int pixel = (int)(((int64_t)axis->value - axis->minimum) * pixels / steps);

	return reversed ? (int)pixels - 1 - pixel : pixel;
}

static void locate(struct finger *finger, const struct fb_var_screeninfo *var)
{
	uint32_t turns = var->rotate; /* quarter turns clockwise */
	bool sideways = turns % 2;

	finger->x = scale(sideways ? &finger->y_axis : &finger->x_axis, var->xres,
			  turns == FB_ROTATE_UD || turns == FB_ROTATE_CCW);
	finger->y = scale(sideways ? &finger->x_axis : &finger->y_axis, var->yres,
			  turns == FB_ROTATE_UD || turns == FB_ROTATE_CW);
}

bool finger_read(struct finger *finger, const struct fb_var_screeninfo *var, int timeout_ms)
{
	struct pollfd wanted = { .fd = finger->fd, .events = POLLIN };
	struct input_event event;

	if (poll(&wanted, 1, timeout_ms) <= 0)
		return false;
	finger->was_down = finger->down;
	do {
		if (read(finger->fd, &event, sizeof(event)) != sizeof(event))
			err(1, "the touch screen");
		if (event.type == EV_ABS && event.code == ABS_X)
			finger->x_axis.value = event.value;
		if (event.type == EV_ABS && event.code == ABS_Y)
			finger->y_axis.value = event.value;
		if (event.type == EV_KEY && event.code == BTN_TOUCH)
			finger->down = event.value;
	} while (event.type != EV_SYN || event.code != SYN_REPORT);
	locate(finger, var);
	return true;
}
