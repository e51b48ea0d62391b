/*
 * Reads the output of `fbset -i`, as people paste it. Lines that it does not know, such as a shell
 * prompt, are skipped. BusyBox's fbset prints only the first half, up to "endmode".
 */
#include <ctype.h>
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/fb/parse.h"
#include "tools/fbctl/panel.h"

#define INDEX_BITS 8

struct report {
	struct fb_var_screeninfo var;
	struct fb_fix_screeninfo fix;
	bool has_geometry, has_timings, has_rgba, has_visual, has_steps;
};

struct word {
	const char *text;
	uint32_t value;
};

static const struct word types[] = {
	{ "PLANES", FB_TYPE_PLANES },
	{ "INTERLEAVED PLANES", FB_TYPE_INTERLEAVED_PLANES },
	{ "TEXT", FB_TYPE_TEXT },
	{ 0 },
};

static const struct word visuals[] = {
	{ "MONO01", FB_VISUAL_MONO01 },
	{ "MONO10", FB_VISUAL_MONO10 },
	{ "TRUECOLOR", FB_VISUAL_TRUECOLOR },
	{ "PSEUDOCOLOR", FB_VISUAL_PSEUDOCOLOR },
	{ "DIRECTCOLOR", FB_VISUAL_DIRECTCOLOR },
	{ "STATIC PSEUDOCOLOR", FB_VISUAL_STATIC_PSEUDOCOLOR },
	{ 0 },
};

/* Returns what follows `label` and any colon, or NULL if the line starts with something else. */
static char *after(char *line, const char *label)
{
	size_t length = strlen(label);

	if (strncasecmp(line, label, length) != 0 || isalnum((uint8_t)line[length]))
		return NULL;
	return line + length + strspn(line + length, " :");
}

static bool read_word(char *text, const struct word *words, uint32_t *value)
{
	for (; text && words->text; words++) {
		if (after(text, words->text)) {
			*value = words->value;
			return true;
		}
	}
	return false;
}

/* Returns false if the line has another label. Exits if it has this one, but too few numbers. */
static bool read_numbers(char *line, const char *label, size_t count, uint32_t *const numbers[])
{
	char *text = after(line, label);

	for (size_t i = 0; text && i < count; i++) {
		text += strspn(text, " ,/");

		unsigned long long number =
			isdigit((uint8_t)*text) ? strtoull(text, &text, 10) : UINT64_MAX;

		if (number > UINT32_MAX)
			errx(EXIT_USAGE, "cannot read the line '%s'; copy it whole from `fbset -i`",
			     line);
		*numbers[i] = (uint32_t)number;
	}
	return text;
}

#define READ(label, ...)                                                       \
	read_numbers(line, label, ARRAY_SIZE(((uint32_t *[]){ __VA_ARGS__ })), \
		     (uint32_t *[]){ __VA_ARGS__ })

static void read_mode_line(char *line, struct report *report)
{
	struct fb_var_screeninfo *var = &report->var;
	const char *grayscale = after(line, "grayscale");
	bool is_geometry = READ("geometry", &var->xres, &var->yres, &var->xres_virtual,
				&var->yres_virtual, &var->bits_per_pixel);

	if (is_geometry && report->has_geometry)
		errx(EXIT_USAGE, "the file has more than one mode; keep only the display's own");
	report->has_geometry |= is_geometry;
	report->has_timings |= READ("timings", &var->pixclock);
	report->has_rgba |= READ("rgba", &var->red.length, &var->red.offset, &var->green.length,
				 &var->green.offset, &var->blue.length, &var->blue.offset,
				 &var->transp.length, &var->transp.offset);
	READ("nonstd", &var->nonstd);
	if (grayscale)
		var->grayscale = !strcasecmp(grayscale, "true");
}

static void read_device_line(char *line, struct report *report)
{
	struct fb_fix_screeninfo *fix = &report->fix;
	const char *name = after(line, "Name");
	uint32_t step;

	if (name)
		snprintf(fix->id, sizeof(fix->id), "%s", name);
	READ("Size", &fix->smem_len);
	READ("LineLength", &fix->line_length);
	read_word(after(line, "Type"), types, &fix->type);
	report->has_visual |= read_word(after(line, "Visual"), visuals, &fix->visual);
	if (READ("XPanStep", &step))
		fix->xpanstep = step != 0;
	if (READ("YWrapStep", &step))
		fix->ywrapstep = step != 0;
	if (READ("YPanStep", &step)) {
		fix->ypanstep = step != 0;
		report->has_steps = true;
	}
}

/* A mail or a web page may have added a byte order mark or quoting. */
static char *clean(char *line)
{
	if (!strncmp(line, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)))
		line += strlen(BYTE_ORDER_MARK);
	line = trim(line);
	return line + strspn(line, "> ");
}

static struct report read_report(const char *path)
{
	FILE *file = strcmp(path, "-") ? fopen(path, "r") : stdin;
	struct report report = { 0 };
	char *buffer = NULL;
	size_t capacity = 0;

	if (!file)
		err(1, "%s", path);
	while (getline(&buffer, &capacity, file) >= 0) {
		char *line = clean(buffer);

		read_mode_line(line, &report);
		if (report.has_geometry && strchr(line, ':'))
			read_device_line(line, &report);
	}
	if (ferror(file))
		err(1, "%s", path);
	free(buffer);
	if (!report.has_geometry)
		errx(EXIT_USAGE, "the file has no `geometry` line; save the output of `fbset -i`");
	return report;
}

struct panel read_fbset(const char *path)
{
	struct report report = read_report(path);
	uint32_t depth = report.var.bits_per_pixel;
	bool knows_format = depth > INDEX_BITS ? report.has_rgba : report.has_visual;

	if (!report.has_visual)
		report.fix.visual = depth == 1 ? FB_VISUAL_MONO10 : FB_VISUAL_TRUECOLOR;

	struct panel panel = panel_of_screeninfo(&report.var, &report.fix);

	/* DRM's id is the driver's name and "drmfb", cut to 15 characters, or "DRM emulated". */
	bool is_drm = strcasestr(panel.id, "drm");

	panel.mm = MM_GIVEN;
	panel.no_timings &= report.has_timings;
	if (!report.has_steps)
		panel.pan = FB_PANEL_PAN_ON;
	if (is_drm) {
		panel.put = PUT_DRM;
		panel.drm = true;
	}
	warnx("fbset does not tell %s%s%s%smm or touch, so they have their defaults; "
	      "add those keys, or run `fbctl probe` on the board",
	      knows_format ? "" : "format, ", report.fix.line_length ? "" : "pitch, ",
	      report.has_steps ? "" : "pan, ", is_drm ? "" : "put, vsync, blank, ");
	return panel;
}
