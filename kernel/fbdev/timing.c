/* Video timings and the size in millimetres. Programs read them, but they control nothing. */
#include "kernel/fb/edid.h"
#include "kernel/fbdev/private.h"

#define PS_PER_S (1000 * NS_PER_S)
#define UNKNOWN_MM UINT32_MAX

/* Without an EDID timing, use the reduced blanking of a flat panel. */
static const struct edid_axis usual_horizontal = { .front_porch = 48,
						   .sync = 32,
						   .back_porch = 80 };
static const struct edid_axis usual_vertical = { .front_porch = 3, .sync = 6, .back_porch = 14 };

static uint64_t blanking(struct edid_axis axis)
{
	return (uint64_t)axis.front_porch + axis.sync + axis.back_porch;
}

/* Converts pixels to millimetres, at the density of the monitor's preferred mode. */
static uint32_t millimetres(uint32_t pixels, uint32_t display_mm, uint32_t display_pixels)
{
	if (!display_mm)
		return UNKNOWN_MM;
	return MAX((pixels * display_mm + display_pixels / 2) / display_pixels, 1U);
}

static void describe_size(const struct edid_info *edid, struct fb_var_screeninfo *var)
{
	bool sideways = var->rotate == FB_ROTATE_CW || var->rotate == FB_ROTATE_CCW;
	uint32_t mm[] = { edid->width_mm, edid->height_mm };
	uint32_t pixels[] = { edid->horizontal.active, edid->vertical.active };

	var->width = millimetres(var->xres, mm[sideways], pixels[sideways]);
	var->height = millimetres(var->yres, mm[!sideways], pixels[!sideways]);
}

void fbdev_describe_timing(const struct fb *fb, struct fb_var_screeninfo *var)
{
	struct edid_axis horizontal = usual_horizontal, vertical = usual_vertical;
	struct edid_info edid = { 0 };
	uint64_t pixels_per_s;

	edid_parse(fb->edid, fb->edid_bytes, &edid);
	describe_size(&edid, var);
	if (edid.horizontal.active == var->xres && edid.vertical.active == var->yres) {
		horizontal = edid.horizontal;
		vertical = edid.vertical;
	}
	var->right_margin = horizontal.front_porch;
	var->hsync_len = horizontal.sync;
	var->left_margin = horizontal.back_porch;
	var->lower_margin = vertical.front_porch;
	var->vsync_len = vertical.sync;
	var->upper_margin = vertical.back_porch;

	/* Programs compute the refresh rate from these, and it must match FBIO_WAITFORVSYNC. */
	pixels_per_s = (var->xres + blanking(horizontal)) * (var->yres + blanking(vertical)) *
		       FB_REFRESH_HZ;
	var->pixclock = (uint32_t)((PS_PER_S + pixels_per_s / 2) / pixels_per_s);
}
