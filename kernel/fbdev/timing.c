/* Video timings and the size in millimetres. Programs read them, but they control nothing. */
#include "kernel/fb/edid.h"
#include "kernel/fbdev/private.h"

#define PS_PER_S (1000 * NS_PER_S)
#define UNKNOWN_MM UINT32_MAX

static void describe_size(const struct edid_info *edid, struct fb_var_screeninfo *var)
{
	bool sideways = var->rotate == FB_ROTATE_CW || var->rotate == FB_ROTATE_CCW;

	var->width = edid->width_mm ? edid_millimetres(edid, sideways, var->xres) : UNKNOWN_MM;
	var->height = edid->height_mm ? edid_millimetres(edid, !sideways, var->yres) : UNKNOWN_MM;
}

void fbdev_describe_timing(const struct fb *fb, struct fb_var_screeninfo *var)
{
	struct edid_axis horizontal, vertical;
	struct edid_info edid = { 0 };
	uint64_t pixels_per_s;

	edid_parse(fb->edid, fb->edid_bytes, &edid);
	describe_size(&edid, var);
	edid_timing(&edid, var->xres, var->yres, &horizontal, &vertical);
	var->right_margin = horizontal.front_porch;
	var->hsync_len = horizontal.sync;
	var->left_margin = horizontal.back_porch;
	var->lower_margin = vertical.front_porch;
	var->vsync_len = vertical.sync;
	var->upper_margin = vertical.back_porch;

	/* Programs compute the refresh rate from these, and it must match FBIO_WAITFORVSYNC. */
	pixels_per_s = edid_total(horizontal) * edid_total(vertical) * FB_REFRESH_HZ;
	var->pixclock = (uint32_t)((PS_PER_S + pixels_per_s / 2) / pixels_per_s);
}
