/* Parses a panel specification. Case is ignored, and each part may have blanks around it. */
#include <ctype.h>
#include <err.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/fb/parse.h"
#include "tools/fbctl/formats.h"
#include "tools/fbctl/panel.h"

#define MAX_MIB 256
#define NO_BREAK_SPACE "\u00a0"

/* The keys that a specification gives itself, where that matters, as opposed to inheriting them. */
struct given {
	bool pitch, memory, touch;
	bool controller; /* a key that describes the touch screen */
};

char *trim(char *text)
{
	char *end = text;

	for (char *space; (space = strstr(text, NO_BREAK_SPACE));)
		memset(space, ' ', strlen(NO_BREAK_SPACE));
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
	*panel = (struct panel){ .var = { .xres = size.width, .yres = size.height } };
	choose_format(format_of_depth(mode.depth), &panel->var);
}

static uint32_t virtual_width(const struct panel *panel)
{
	return MAX(panel->var.xres, panel->virtual_size.width);
}

uint64_t panel_min_pitch(const struct panel *panel)
{
	struct pixel_format format = pixel_format_of(&panel->var);

	return pixel_min_pitch(&format, 0, virtual_width(panel));
}

/* The result is UINT64_MAX for sizes so large that the arithmetic could overflow. */
uint64_t panel_min_bytes(const struct panel *panel)
{
	struct pixel_format format = pixel_format_of(&panel->var);
	uint64_t pitch_bytes = MAX(panel_min_pitch(panel), (uint64_t)panel->pitch_bytes);
	uint64_t rows = MAX((uint64_t)panel->var.yres * MAX(panel->buffers, 1U),
			    (uint64_t)panel->virtual_size.height);
	struct pixel_image image;

	if (MAX(rows, pitch_bytes) > MAX_MIB * MIB)
		return UINT64_MAX;
	pixel_image_init(&image, &format, virtual_width(panel), (uint32_t)rows, NULL);
	return pixel_image_pad(&image, (size_t)pitch_bytes);
}

static void check(const struct panel *panel)
{
	const struct fb_var_screeninfo *var = &panel->var;
	struct pixel_format format = pixel_format_of(var);
	struct fb_size virtual = panel->virtual_size;
	uint64_t bytes = panel_min_bytes(panel);
	uint32_t min = (uint32_t)panel_min_pitch(panel), pitch = panel->pitch_bytes ?: min;

	if (virtual.width && (virtual.width < var->xres || virtual.height < var->yres))
		errx(EXIT_USAGE, "virtual=%ux%u does not hold %ux%u; make it larger", virtual.width,
		     virtual.height, var->xres, var->yres);
	if (MAX(bytes, (uint64_t)panel->memory_bytes) > MAX_MIB * MIB)
		errx(EXIT_USAGE,
		     "the panel needs more than %d MiB; lower its size, pitch or buffers", MAX_MIB);
	if (pitch < min)
		errx(EXIT_USAGE, "pitch=%u is below a line of %u pixels in %s; give at least %u",
		     pitch, virtual_width(panel), format_name(var), min);
	if (format.tile_width && pitch % format.tile_width)
		errx(EXIT_USAGE, "pitch=%u would cut a tile of %s; give a multiple of %u", pitch,
		     format_name(var), format.tile_width);
	if (panel->memory_bytes && panel->memory_bytes < bytes)
		errx(EXIT_USAGE, "memory=%u does not hold the framebuffer; give at least %u",
		     panel->memory_bytes, (uint32_t)bytes);
	if (panel->refresh == REFRESH_EPAPER && format.layout != PIXEL_PACKED)
		errx(EXIT_USAGE, "refresh=epaper does not go with %s; use a format such as grey8",
		     format_name(var));
}

/* Applies the KEY=VALUE items. */
static struct given read_settings(char *rest, struct panel *panel)
{
	struct given given = { 0 };

	for (char *item = next_item(&rest); item; item = next_item(&rest)) {
		const char *name = trim(strsep(&item, "="));

		name = read_panel_key(panel, name, item ? trim(item) : NULL);
		given.pitch |= !strcmp(name, "pitch");
		given.memory |= !strcmp(name, "memory");
		given.touch |= !strcmp(name, "touch");
		given.controller |= !strcmp(name, "protocol") || !strcmp(name, "pressure") ||
				    !strcmp(name, "axes");
	}
	return given;
}

/* Whether two formats differ at most in whether their spare bits are called alpha. */
static bool same_pixels(const struct fb_var_screeninfo *a, const struct fb_var_screeninfo *b)
{
	struct pixel_format first = pixel_format_of(a), second = pixel_format_of(b);

	first.alpha = second.alpha;
	return pixel_format_equal(&first, &second);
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

	struct fb_var_screeninfo before = panel.var;
	struct given given = read_settings(rest, &panel);

	/* A named panel's pitch applies only to its own format, and its memory grows as needed. */
	if (!given.pitch && !same_pixels(&before, &panel.var))
		panel.pitch_bytes = 0;
	if (!given.memory && panel.memory_bytes < panel_min_bytes(&panel))
		panel.memory_bytes = 0;

	/* A key that describes the touch screen also asks for one. */
	if (!given.touch && given.controller)
		panel.touch = true;
	if (!panel.touch)
		panel.axes = panel.protocol = panel.no_pressure = 0;
	check(&panel);
	free(copy);
	return panel;
}
