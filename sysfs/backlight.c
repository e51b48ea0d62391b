/*
 * /sys/class/backlight/backlight, as Linux's pwm-backlight has it. There is at most one. fbctl
 * gives it to a display by writing this to /sys/kernel/backlight:
 *
 *	DISPLAY MAX_BRIGHTNESS FOLLOWS_OUTPUT
 *
 * A maximum of 0 takes it away from that display.
 */
#include "kernel/display/backlight.h"
#include "kernel/display/canvas.h"
#include "kernel/fs/kernfs.h"
#include "kernel/lib/parse.h"
#include "sysfs/sysfs.h"

#define CLASS_DIR "/sys/class/backlight"
#define PLATFORM_DIR "/sys/devices/platform/backlight"
#define DEVICE_DIR PLATFORM_DIR "/backlight/backlight"
#define NO_DIGIT 16U

static struct display *lit; /* the display that has the backlight, or NULL */

static unsigned int digit_of(char character)
{
	char lower = scan_lower_case(character);

	if (lower >= 'a' && lower <= 'f')
		return (unsigned int)(lower - 'a' + 10);
	return lower >= '0' && lower <= '9' ? (unsigned int)(lower - '0') : NO_DIGIT;
}

/* This is as strict as Linux's, so that a program which writes "50 " or "12.5" fails here too. */
static int kstrtoul(const char *text, uint64_t *number)
{
	unsigned int base = 10;

	text += *text == '+';
	if (text[0] == '0')
		base = scan_lower_case(text[1]) == 'x' && digit_of(text[2]) != NO_DIGIT ? 16 : 8;
	if (base == 16)
		text += strlen("0x");
	if (digit_of(*text) >= base)
		return -EINVAL;
	for (*number = 0; digit_of(*text) < base; text++)
		if (mul_overflows(*number, base, number) ||
		    add_overflows(*number, digit_of(*text), number))
			return -ERANGE;
	return text[*text == '\n'] ? -EINVAL : 0;
}

static int set_brightness(struct display_backlight *backlight, uint64_t brightness)
{
	backlight->brightness = (uint32_t)brightness;
	return brightness > backlight->max_brightness ? -EINVAL : 0;
}

static int set_power(struct display_backlight *backlight, uint64_t power)
{
	backlight->power = (int)power;
	return 0;
}

static int store_number(struct display *display, const char *text,
			int (*set)(struct display_backlight *backlight, uint64_t number))
{
	struct display_backlight backlight;
	uint64_t number;
	int error = kstrtoul(text, &number);

	if (error)
		return error;
	fb_lock(display_device(display));
	backlight = display_get_backlight(display);
	error = backlight.max_brightness ? set(&backlight, number) : -ENODEV;
	if (!error)
		error = display_set_backlight(display, backlight);
	fb_unlock(display_device(display));
	return error;
}

static int store_brightness(void *context, const char *text, size_t bytes)
{
	return store_number(context, text, set_brightness);
}

static int store_power(void *context, const char *text, size_t bytes)
{
	return store_number(context, text, set_power);
}

/* Defines show_NAME, which prints one line. */
#define SHOW(name, ...)                                          \
	static int show_##name(void *context, struct text *text) \
	{                                                        \
		text_printf(text, __VA_ARGS__);                  \
		return 0;                                        \
	}

SHOW(brightness, "%u\n", display_get_backlight(context).brightness)
SHOW(max_brightness, "%u\n", display_get_backlight(context).max_brightness)
SHOW(power, "%d\n", display_get_backlight(context).power)
SHOW(type, "raw\n")
SHOW(scale, "unknown\n")
SHOW(nothing, "%s", "")

static const struct attribute attributes[] = {
	{ "brightness", show_brightness, store_brightness },
	{ "actual_brightness", show_brightness, NULL },
	{ "max_brightness", show_max_brightness, NULL },
	{ "bl_power", show_power, store_power },
	{ "type", show_type, NULL },
	{ "scale", show_scale, NULL },
	{ "uevent", show_nothing, NULL },
};

static void remove_files(void)
{
	kernfs_remove(CLASS_DIR "/backlight");
	kernfs_remove(PLATFORM_DIR);
	lit = NULL;
}

static int add_files(struct display *display)
{
	if (kernfs_add_attributes(DEVICE_DIR, attributes, ARRAY_SIZE(attributes), display) ||
	    sysfs_link(CLASS_DIR, DEVICE_DIR "/subsystem") ||
	    sysfs_link(PLATFORM_DIR, DEVICE_DIR "/device") ||
	    sysfs_link(DEVICE_DIR, CLASS_DIR "/backlight")) {
		remove_files();
		return -ENOMEM;
	}
	lit = display;
	return 0;
}

/* The files come and go under the lock of the display that they belong to. */
static int configure(struct display *display, struct display_backlight backlight)
{
	int error = 0;

	fb_lock(display_device(display));
	if (backlight.max_brightness && lit != display)
		error = lit ? -EBUSY : add_files(display);
	if (!error)
		error = display_set_backlight(display, backlight);
	if (lit == display && !display_get_backlight(display).max_brightness)
		remove_files();
	fb_unlock(display_device(display));
	return error;
}

static int store_settings(void *context, const char *text, size_t bytes)
{
	struct scanner in = scan_start(text, bytes);
	uint64_t numbers[3];

	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++) {
		scan_blanks(&in);
		if (!scan_number(&in, INT32_MAX, &numbers[i]))
			return -EINVAL;
	}
	if (!scan_finished(in))
		return -EINVAL;

	struct display *display = display_of(fb_get((unsigned int)numbers[0]));
	struct display_backlight backlight = { .max_brightness = (uint32_t)numbers[1],
					       .brightness = (uint32_t)numbers[1],
					       .follows_output = numbers[2] };

	return display ? configure(display, backlight) : -ENODEV;
}

int sysfs_add_backlight_settings(void)
{
	static const struct attribute settings = { "backlight", NULL, store_settings };

	return kernfs_add_attributes("/sys/kernel", &settings, 1, NULL);
}
