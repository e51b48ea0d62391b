/* Parses a panel specification. Case is ignored, and each part may have blanks around it. */
#include <ctype.h>
#include <err.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/fb/parse.h"
#include "tools/fbctl/aliases.h"
#include "tools/fbctl/formats.h"
#include "tools/fbctl/panel.h"

#define MAX_MIB 256
#define MAX_MM 65535
#define MAX_TOUCH_RANGE 65536

/* Each read_ function down to read_touch() returns true if the value is valid. */

static bool read_size(const char *text, uint32_t min, uint32_t max, struct fb_size *size)
{
	struct fb_mode_request request;
	size_t length = strlen(text);

	if (!length || !isdigit((uint8_t)text[length - 1]) || strpbrk(text, "-@") ||
	    fb_parse_size(text, length, &request))
		return false;
	*size = request.size;
	return MIN(size->width, size->height) >= min && MAX(size->width, size->height) <= max;
}

static bool read_count(const char *text, uint32_t *count)
{
	long number = parse_number(text, INT32_MAX);

	*count = (uint32_t)number;
	return number > 0;
}

static bool read_flag(const char *text, const char *off, const char *on, uint32_t flag,
		      struct panel *panel)
{
	panel->request.flags &= ~flag;
	panel->request.flags |= strcasecmp(text, on) ? 0 : flag;
	return !strcasecmp(text, off) || !strcasecmp(text, on);
}

static bool read_format(const char *text, struct panel *panel)
{
	choose_spelled_format(text, &panel->request.var);
	return true;
}

static bool read_pitch(const char *text, struct panel *panel)
{
	panel->request.line_length = 0;
	return !strcasecmp(text, "unpadded") || read_count(text, &panel->request.line_length);
}

static bool read_buffers(const char *text, struct panel *panel)
{
	return read_count(text, &panel->request.buffers);
}

static bool read_put(const char *text, struct panel *panel)
{
	return read_flag(text, "ignore", "refuse", FB_PANEL_REFUSE_PUT, panel);
}

static bool read_refresh(const char *text, struct panel *panel)
{
	return read_flag(text, "auto", "manual", FB_PANEL_MANUAL_REFRESH, panel);
}

static bool read_mm(const char *text, struct panel *panel)
{
	struct fb_size size;

	if (!read_size(text, 1, MAX_MM, &size))
		return false;
	panel->request.var.width = size.width;
	panel->request.var.height = size.height;
	return true;
}

static bool read_switch(const char *text, bool *on)
{
	static const char *const words[] = { "off", "on", "no", "yes", "false", "true", "0", "1" };

	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		*on = i % 2;
		if (!strcasecmp(text, words[i]))
			return true;
	}
	return false;
}

/* The launcher acts on this key, before the kernel starts. */
static bool read_drm(const char *text, struct panel *panel)
{
	bool on;

	return read_switch(text, &on);
}

static bool read_touch(const char *text, struct panel *panel)
{
	panel->touch_range = (struct fb_size){ 0 };
	if (read_switch(text, &panel->touch))
		return true;
	panel->touch = true;
	return read_size(text, 2, MAX_TOUCH_RANGE, &panel->touch_range);
}

static const struct key {
	const char *name;
	bool (*read)(const char *text, struct panel *panel);
	const char *advice;
	const char *if_bare; /* the value to use if the key has no "=VALUE", or NULL */
} keys[] = {
	{ "format", read_format, "a name, as in format=rgb565", NULL },
	{ "pitch", read_pitch, "the bytes in a line, as in pitch=1024", NULL },
	{ "buffers", read_buffers, "a number of screens, as in buffers=2", NULL },
	{ "put", read_put, "put=ignore or put=refuse", NULL },
	{ "refresh", read_refresh, "refresh=auto or refresh=manual", NULL },
	{ "mm", read_mm, "sides from 1 to 65535, as in mm=95x54", NULL },
	{ "touch", read_touch, "on, off, or sides from 2 to 65536, as in touch=4096x4096", "on" },
	{ "drm", read_drm, "drm=on or drm=off", "on" },
};

/* Strips blanks. It also replaces control characters, so that a message stays on one line. */
static char *trim(char *text)
{
	char *end = text;

	for (; *end; end++)
		if (iscntrl((uint8_t)*end))
			*end = ' ';
	while (end > text && end[-1] == ' ')
		*--end = '\0';
	return text + strspn(text, " ");
}

/* Splits the next non-empty item off *rest. Returns NULL if there is none. */
static char *next_item(char **rest)
{
	while (*rest) {
		char *item = trim(strsep(rest, ","));

		if (*item)
			return item;
	}
	return NULL;
}

static const struct key *read_setting(char *item, struct panel *panel)
{
	const char *name = trim(strsep(&item, "="));

	for (const struct key *key = keys; key < keys + ARRAY_SIZE(keys); key++) {
		if (strcasecmp(name, key->name) != 0)
			continue;

		const char *value = item ? trim(item) : key->if_bare ?: "";

		if (!*value || !key->read(value, panel))
			errx(EXIT_USAGE, "'%s' is no value for %s; write %s", value, key->name,
			     key->advice);
		return key;
	}
	errx(EXIT_USAGE,
	     "unknown panel key '%s'; use format, pitch, buffers, put, refresh, mm, touch or drm",
	     name);
}

/* Returns the format for the depth in a size such as 800x480-16. `depth` is 0 if none was given. */
static const char *format_of_depth(uint32_t depth)
{
	static const char *const names[] = {
		[0] = "xrgb8888",  [1] = "mono10",  [2] = "pal2",    [4] = "pal4",     [8] = "pal8",
		[15] = "xrgb1555", [16] = "rgb565", [24] = "rgb888", [32] = "xrgb8888"
	};

	if (depth >= ARRAY_SIZE(names) || !names[depth])
		errx(EXIT_USAGE,
		     "a depth of %u is unknown; leave it out, and add a key like format=rgb565",
		     depth);
	return names[depth];
}

static void read_start(const char *item, struct panel *panel)
{
	struct fb_mode_request mode;

	if (fb_parse_size(item, strlen(item), &mode))
		errx(EXIT_USAGE,
		     "'%s' is no panel; start with a size like 480x272, or a name from `fbctl "
		     "panels`",
		     item);

	struct fb_size size = mode.size;

	if (MAX(size.width, size.height) > FB_SIZE_LIMIT)
		errx(EXIT_USAGE, "%s is too large; keep each side to %u", item, FB_SIZE_LIMIT);
	*panel = (struct panel){ .request = { .var = { .xres = size.width, .yres = size.height },
					      .buffers = 1 } };
	choose_format(format_of_depth(mode.depth), &panel->request.var);
}

static void check_memory(const struct fb_panel *request)
{
	const struct fb_var_screeninfo *var = &request->var;
	struct pixel_format format = pixel_format_of(var);
	uint32_t min = (uint32_t)pixel_min_pitch(&format, 0, var->xres);
	uint32_t pitch = request->line_length ?: min;
	struct pixel_image screen;

	if (pitch < min)
		errx(EXIT_USAGE, "pitch=%u is below a line of %u pixels in %s; give at least %u",
		     pitch, var->xres, format_name(var), min);
	if (format.tile_width && pitch % format.tile_width)
		errx(EXIT_USAGE, "pitch=%u would cut a tile of %s; give a multiple of %u", pitch,
		     format_name(var), format.tile_width);
	pixel_image_init(&screen, &format, var->xres, var->yres, NULL);
	if (pixel_image_pad(&screen, pitch) > MAX_MIB * MIB / request->buffers)
		errx(EXIT_USAGE,
		     "the panel needs more than %d MiB; lower its size, pitch or buffers", MAX_MIB);
}

/* Applies the KEY=VALUE items. Returns true if one of them sets the pitch. */
static bool read_settings(char *rest, struct panel *panel)
{
	bool has_pitch = false;

	for (char *item = next_item(&rest); item; item = next_item(&rest))
		has_pitch |= read_setting(item, panel)->read == read_pitch;
	return has_pitch;
}

static char *copy_of(const char *spec)
{
	size_t mark = strlen(BYTE_ORDER_MARK);

	spec += strncmp(spec, BYTE_ORDER_MARK, mark) ? 0 : mark;
	return memcpy(allocate(strlen(spec) + 1, 1), spec, strlen(spec) + 1);
}

struct panel parse_panel(const char *spec)
{
	char *copy = copy_of(spec), *rest = copy;
	const char *first = next_item(&rest) ?: "";
	const struct named_panel *named = find_panel(first);
	struct panel panel;

	if (named)
		panel = parse_panel(named->spec);
	else
		read_start(first, &panel);

	struct pixel_format before = pixel_format_of(&panel.request.var);
	bool has_pitch = read_settings(rest, &panel);
	struct pixel_format after = pixel_format_of(&panel.request.var);

	/* A named panel's pitch applies only to its own format. */
	if (!has_pitch && !pixel_format_equal(&before, &after))
		panel.request.line_length = 0;
	check_memory(&panel.request);
	free(copy);
	return panel;
}
