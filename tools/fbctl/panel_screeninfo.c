/* Turns a driver's screen information into a panel, for `fbctl probe` and `fbctl fbset`. */
#include <ctype.h>
#include <err.h>
#include <string.h>

#include "kernel/fbdev/format.h"
#include "tools/fbctl/formats.h"
#include "tools/fbctl/panel.h"

#define INDEX_BITS 8
#define MAX_MM 65535

/* Drivers use `nonstd` as they like, and give in `fix` what Gauley's flags there stand for. */
static uint32_t nonstd_of(const struct fb_var_screeninfo *var, const struct fb_fix_screeninfo *fix)
{
	uint32_t nonstd = 0;

	if (var->bits_per_pixel <= INDEX_BITS)
		nonstd = var->nonstd & FB_NONSTD_REV_PIX_IN_B;
	if (fix->type == FB_TYPE_PLANES)
		nonstd |= FB_NONSTD_PLANES;
	if (fix->type == FB_TYPE_INTERLEAVED_PLANES)
		nonstd |= fix->type_aux == sizeof(uint16_t) ? FB_NONSTD_INTERLEAVED_WORDS
							    : FB_NONSTD_INTERLEAVED_LINES;
	if (fix->visual == FB_VISUAL_PSEUDOCOLOR && var->bits_per_pixel <= INDEX_BITS)
		nonstd |= var->nonstd & FB_NONSTD_HAM;
	if (fix->visual == FB_VISUAL_DIRECTCOLOR)
		nonstd |= FB_NONSTD_DIRECTCOLOR;
	if (fix->visual == FB_VISUAL_STATIC_PSEUDOCOLOR && !var->grayscale)
		nonstd |= FB_NONSTD_STATIC_PSEUDOCOLOR;
	if (fix->visual == FB_VISUAL_MONO01)
		nonstd |= FB_NONSTD_MONO01;
	if (fix->visual == FB_VISUAL_MONO10 && var->bits_per_pixel > 1)
		nonstd |= FB_NONSTD_MONO10;
	return nonstd;
}

/* Kernel code falls back on a depth's default format, which would hide bit fields that it lacks. */
static bool keeps_fields(const struct fb_var_screeninfo *var, const struct fb_var_screeninfo *named)
{
	return var->bits_per_pixel <= INDEX_BITS || var->grayscale || !var->red.length ||
	       (var->red.offset == named->red.offset && var->red.length == named->red.length &&
		var->blue.offset == named->blue.offset);
}

static void take_format(struct panel *panel, struct fb_var_screeninfo var,
			const struct fb_fix_screeninfo *fix)
{
	struct pixel_format format;
	bool is_valid;

	if (fix->type == FB_TYPE_TEXT)
		errx(1, "the display is in a text mode, and a panel has pixels");
	if (fix->visual == FB_VISUAL_MONO01 || fix->visual == FB_VISUAL_MONO10)
		var.grayscale = 0;
	if (fix->visual != FB_VISUAL_FOURCC) {
		var.grayscale = var.grayscale != 0;
		var.nonstd = nonstd_of(&var, fix);
	}
	is_valid = fbdev_format_of_var(&var, NULL, &format);
	panel->var.grayscale = var.grayscale;
	panel->var.nonstd = var.nonstd;
	if (is_valid)
		fbdev_describe_format(&format, &panel->var);
	if (!is_valid || !keeps_fields(&var, &panel->var) ||
	    !choose_format(format_name(&panel->var), &panel->var))
		errx(1,
		     "no format has %u bits with rgba %u/%u,%u/%u,%u/%u,%u/%u; see `fbctl formats`",
		     var.bits_per_pixel, var.red.length, var.red.offset, var.green.length,
		     var.green.offset, var.blue.length, var.blue.offset, var.transp.length,
		     var.transp.offset);
}

static void take_memory(struct panel *panel, const struct fb_var_screeninfo *var,
			const struct fb_fix_screeninfo *fix)
{
	struct fb_size size = { MAX(var->xres_virtual, var->xres),
				MAX(var->yres_virtual, var->yres) };

	if (size.width == var->xres && size.height % var->yres == 0)
		panel->buffers = size.height / var->yres;
	else
		panel->virtual_size = size;
	if (fix->line_length != panel_min_pitch(panel))
		panel->pitch_bytes = fix->line_length;
	if (fix->smem_len > panel_min_bytes(panel))
		panel->memory_bytes = fix->smem_len;
}

static uint8_t pan_of(const struct fb_fix_screeninfo *fix)
{
	if (fix->ywrapstep)
		return FB_PANEL_PAN_ON;
	if (fix->xpanstep)
		return FB_PANEL_PAN_XY;
	return fix->ypanstep ? FB_PANEL_PAN_Y : FB_PANEL_PAN_OFF;
}

/* A comma would end the key's value. */
static void take_id(struct panel *panel, const char *id)
{
	char copy[sizeof(panel->id)] = "";

	for (size_t i = 0; i < sizeof(copy) - 1 && id[i]; i++)
		copy[i] = isprint((uint8_t)id[i]) && id[i] != ',' ? id[i] : '_';
	strcpy(panel->id, trim(copy));
}

struct panel panel_of_screeninfo(const struct fb_var_screeninfo *var,
				 const struct fb_fix_screeninfo *fix)
{
	struct panel panel = { .var = { .xres = var->xres, .yres = var->yres },
			       .pan = pan_of(fix),
			       .no_timings = !var->pixclock };

	if (!var->xres || !var->yres || MAX(var->xres, var->yres) > FB_SIZE_LIMIT)
		errx(1, "%ux%u is no size for a panel; each side must be from 1 to %u", var->xres,
		     var->yres, FB_SIZE_LIMIT);
	take_format(&panel, *var, fix);
	take_memory(&panel, var, fix);
	take_id(&panel, fix->id);
	if (!strcmp(panel.id, EPAPER_ID))
		panel.refresh = REFRESH_EPAPER;
	if (MAX(var->width, var->height) > MAX_MM) {
		panel.mm = MM_NONE;
	} else if (!var->width || !var->height) {
		panel.mm = MM_ZERO;
	} else {
		panel.var.width = var->width;
		panel.var.height = var->height;
	}
	return panel;
}
