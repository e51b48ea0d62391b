/*
 * The keys of a panel specification: how each is read and printed. This table is the only grammar
 * of panels. The launcher has none, and runs fbctl instead.
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/input/touchscreen.h"
#include "tools/fbctl/aliases.h"
#include "tools/fbctl/formats.h"
#include "tools/fbctl/panel.h"

#define MAX_MM 65535
#define WORDS 4
#define TEXT_BYTES 256

struct key {
	const char *name, *advice;

	/* Either these two: one returns true for a valid value, and one prints it if it is set. */
	bool (*read)(const char *text, struct panel *panel);
	void (*print)(const struct panel *panel);

	/* Or a byte of struct panel, which holds the index of one of these words. */
	size_t offset;
	const char *words[WORDS];
};

static const char *const axes_words[] = { "swap", "flipx", "flipy" };
static const uint32_t axes_flags[] = { TOUCHSCREEN_SWAP, TOUCHSCREEN_FLIP_X, TOUCHSCREEN_FLIP_Y };

/* Turns the other spellings of "on" and "off" into those. */
static const char *plain_switch(const char *text)
{
	static const char *const words[] = { "off", "on", "no", "yes", "false", "true", "0", "1" };

	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		if (!strcasecmp(text, words[i]))
			return words[i % 2];
	return text;
}

/* Finds the 'x' between two sides in any of its spellings, and sets *after to what follows. */
static char *find_times(char *text, char **after)
{
	char *ascii = strpbrk(text, "xX*"), *times = ascii ?: strstr(text, "×");

	*after = times ? times + (ascii ? 1 : strlen("×")) : NULL;
	return times;
}

/* Splits "AxB" in a copy. Returns false if there is no 'x'. */
static bool split_sides(const char *text, char copy[TEXT_BYTES], char *sides[2])
{
	char *times;

	if (snprintf(copy, TEXT_BYTES, "%s", text) >= TEXT_BYTES)
		return false;
	sides[0] = copy;
	times = find_times(copy, &sides[1]);
	if (times)
		*times = '\0';
	return times;
}

static bool read_size(const char *text, long max, struct fb_size *size)
{
	char copy[TEXT_BYTES], *sides[2];

	if (!split_sides(text, copy, sides))
		return false;

	long width = parse_number(sides[0], max), height = parse_number(sides[1], max);

	*size = (struct fb_size){ (uint32_t)width, (uint32_t)height };
	return (width > 0 && height > 0) || (!width && !height);
}

static bool read_count(const char *text, uint32_t *count)
{
	long number = parse_number(text, INT32_MAX);

	*count = (uint32_t)number;
	return number > 0;
}

static bool read_format(const char *text, struct panel *panel)
{
	choose_spelled_format(text, &panel->var);
	return true;
}

static void print_format(const struct panel *panel)
{
	printf(",format=%s", format_name(&panel->var));
}

static bool read_pitch(const char *text, struct panel *panel)
{
	panel->pitch_bytes = 0;
	return !strcasecmp(text, "unpadded") || read_count(text, &panel->pitch_bytes);
}

static void print_pitch(const struct panel *panel)
{
	if (panel->pitch_bytes)
		printf(",pitch=%u", panel->pitch_bytes);
}

static bool read_buffers(const char *text, struct panel *panel)
{
	return read_count(text, &panel->buffers);
}

static void print_buffers(const struct panel *panel)
{
	if (panel->buffers > 1)
		printf(",buffers=%u", panel->buffers);
}

static bool read_virtual(const char *text, struct panel *panel)
{
	return read_size(text, INT32_MAX, &panel->virtual_size) && panel->virtual_size.width;
}

static void print_virtual(const struct panel *panel)
{
	if (panel->virtual_size.width)
		printf(",virtual=%ux%u", panel->virtual_size.width, panel->virtual_size.height);
}

static bool read_memory(const char *text, struct panel *panel)
{
	return read_count(text, &panel->memory_bytes);
}

static void print_memory(const struct panel *panel)
{
	if (panel->memory_bytes)
		printf(",memory=%u", panel->memory_bytes);
}

static bool read_id(const char *text, struct panel *panel)
{
	memset(panel->id, 0, sizeof(panel->id));
	return !strcasecmp(text, "default") ||
	       snprintf(panel->id, sizeof(panel->id), "%s", text) < (int)sizeof(panel->id);
}

static void print_id(const struct panel *panel)
{
	if (panel->id[0])
		printf(",id=%s", panel->id);
}

static bool read_mm(const char *text, struct panel *panel)
{
	struct fb_size size = { 0 };

	if (!strcasecmp(text, "none"))
		panel->mm = MM_NONE;
	else if (!strcasecmp(text, "default"))
		panel->mm = MM_GIVEN;
	else if (read_size(text, MAX_MM, &size))
		panel->mm = size.width ? MM_GIVEN : MM_ZERO;
	else
		return false;
	panel->var.width = size.width;
	panel->var.height = size.height;
	return true;
}

static void print_mm(const struct panel *panel)
{
	if (panel->mm == MM_NONE)
		printf(",mm=none");
	else if (panel->mm == MM_ZERO || panel->var.width)
		printf(",mm=%ux%u", panel->var.width, panel->var.height);
}

/* Reads "MIN-MAX", or a number of values from 0 on. */
static bool read_range(char *text, struct touch_range *range)
{
	const char *first = strsep(&text, "-");
	long min = text ? parse_number(first, TOUCHSCREEN_VALUES - 1) : 0;
	long max = text ? parse_number(text, TOUCHSCREEN_VALUES - 1)
			: parse_number(first, TOUCHSCREEN_VALUES) - 1;

	*range = (struct touch_range){ (uint32_t)min, (uint32_t)(max - min + 1) };
	return min >= 0 && max > min;
}

static bool read_touch(const char *text, struct panel *panel)
{
	char copy[TEXT_BYTES], *sides[2];

	text = plain_switch(text);
	panel->touch = strcmp(text, "off") != 0;
	panel->touch_x = panel->touch_y = (struct touch_range){ 0 };
	return !panel->touch || !strcmp(text, "on") ||
	       (split_sides(text, copy, sides) && read_range(sides[0], &panel->touch_x) &&
		read_range(sides[1], &panel->touch_y));
}

static void print_touch(const struct panel *panel)
{
	struct touch_range x = panel->touch_x, y = panel->touch_y;

	if (x.min || y.min)
		printf(",touch=%u-%ux%u-%u", x.min, x.min + x.count - 1, y.min,
		       y.min + y.count - 1);
	else if (x.count)
		printf(",touch=%ux%u", x.count, y.count);
	else if (panel->touch)
		printf(",touch=on");
}

static bool read_axes(const char *text, struct panel *panel)
{
	char copy[TEXT_BYTES], *rest = copy;

	panel->axes = 0;
	if (!strcasecmp(text, "none"))
		return true;
	if (snprintf(copy, sizeof(copy), "%s", text) >= TEXT_BYTES)
		return false;
	while (rest) {
		const char *word = trim(strsep(&rest, "+"));
		size_t i = 0;

		while (i < ARRAY_SIZE(axes_words) && strcasecmp(word, axes_words[i]) != 0)
			i++;
		if (i == ARRAY_SIZE(axes_words))
			return false;
		panel->axes |= axes_flags[i];
	}
	return true;
}

static void print_axes(const struct panel *panel)
{
	const char *separator = ",axes=";

	for (size_t i = 0; i < ARRAY_SIZE(axes_words); i++) {
		if (panel->axes & axes_flags[i]) {
			printf("%s%s", separator, axes_words[i]);
			separator = "+";
		}
	}
}

static bool read_backlight(const char *text, struct panel *panel)
{
	panel->max_brightness = 0;
	return !strcmp(plain_switch(text), "off") || read_count(text, &panel->max_brightness);
}

static void print_backlight(const struct panel *panel)
{
	if (panel->max_brightness)
		printf(",backlight=%u", panel->max_brightness);
}

/* clang-format off */
#define VALUE(key, how) { #key, how, .read = read_##key, .print = print_##key }
#define CHOICE(key, field, how, ...) \
	{ #key, how, .offset = offsetof(struct panel, field), .words = { __VA_ARGS__ } }
#define SWITCH(key, field, ...) CHOICE(key, field, #key "=on or " #key "=off", __VA_ARGS__)
/* clang-format on */

/* The first word of a choice is its default. */
static const struct key keys[] = {
	VALUE(format, "a name, as in format=rgb565"),
	VALUE(pitch, "the bytes in a line, as in pitch=1024"),
	VALUE(buffers, "a number of screens, as in buffers=2"),
	VALUE(virtual, "a size, as in virtual=512x544"),
	VALUE(memory, "a number of bytes, as in memory=1048576"),
	CHOICE(put, put, "put=ignore, put=refuse or put=drm", "ignore", "refuse", "drm"),
	CHOICE(pan, pan, "pan=on, pan=off, pan=y or pan=xy", "on", "off", "y", "xy"),
	SWITCH(vsync, no_vsync, "on", "off"),
	SWITCH(blank, no_blank, "on", "off"),
	SWITCH(timings, no_timings, "on", "off"),
	SWITCH(alpha, alpha, "off", "on"),
	CHOICE(refresh, refresh, "refresh=auto, refresh=manual or refresh=epaper", "auto", "manual",
	       "epaper"),
	VALUE(mm, "sides from 1 to 65535, as in mm=95x54, or 0x0, none or default"),
	VALUE(id, "up to 15 characters, as in id=mxsfb"),
	VALUE(touch, "on, off, sides from 2 to 65536, as in touch=4096x4096, or ranges, as in "
		     "touch=200-3900x300-3800"),
	CHOICE(protocol, protocol, "protocol=b, protocol=a or protocol=single", "b", "a", "single"),
	SWITCH(pressure, no_pressure, "on", "off"),
	VALUE(axes, "none, or any of swap, flipx and flipy, as in axes=swap+flipy"),
	SWITCH(drm, drm, "off", "on"),
	VALUE(backlight, "its highest brightness, as in backlight=255, or off"),
	SWITCH(encoder, encoder, "off", "on"),
};

static bool read_value(const struct key *key, const char *text, struct panel *panel)
{
	if (key->read)
		return key->read(text, panel);
	for (uint8_t i = 0; i < WORDS && key->words[i]; i++) {
		if (!strcasecmp(plain_switch(text), key->words[i])) {
			((uint8_t *)panel)[key->offset] = i;
			return true;
		}
	}
	return false;
}

/* Such a key needs no value. */
static bool adds_device(const struct key *key)
{
	return key->read == read_touch || !strcmp(key->name, "drm") ||
	       !strcmp(key->name, "encoder");
}

const char *read_panel_key(struct panel *panel, const char *name, const char *value)
{
	char names[TEXT_BYTES] = "";

	for (const struct key *key = keys; key < keys + ARRAY_SIZE(keys); key++) {
		size_t length = strlen(names);

		snprintf(names + length, sizeof(names) - length, "%s%s", length ? ", " : "",
			 key->name);
		if (strcasecmp(name, key->name) != 0)
			continue;
		if (!value)
			value = adds_device(key) ? "on" : "";
		if (!*value || !read_value(key, value, panel))
			errx(EXIT_USAGE, "'%s' is no value for %s; write %s", value, key->name,
			     key->advice);
		return key->name;
	}
	errx(EXIT_USAGE, "unknown panel key '%s'; use %s", name, names);
}

void print_panel(const struct panel *panel)
{
	printf("%ux%u", panel->var.xres, panel->var.yres);
	for (const struct key *key = keys; key < keys + ARRAY_SIZE(keys); key++) {
		if (key->print)
			key->print(panel);
		else if (((const uint8_t *)panel)[key->offset])
			printf(",%s=%s", key->name,
			       key->words[((const uint8_t *)panel)[key->offset]]);
	}
	putchar('\n');
}
