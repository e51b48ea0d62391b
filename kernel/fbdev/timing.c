/* Video timings and the display's size in millimetres, which programs read but which drive nothing.
 */
#include "kernel/fb/edid.h"
#include "kernel/fbdev/private.h"

#define PS_PER_S (1000 * NS_PER_S)
#define UNKNOWN_MM UINT32_MAX

/* The short blanking of a flat panel. */
static const struct edid_axis usual_horizontal = { .front_porch = 48,
						   .sync = 32,
						   .back_porch = 80 };
static const struct edid_axis usual_vertical = { .front_porch = 3, .sync = 6, .back_porch = 14 };

static uint64_t blanking(struct edid_axis axis)
{
	return (uint64_t)axis.front_porch + axis.sync + axis.back_porch;
}

void fbdev_describe_timing(const struct fb *fb, struct fb_var_screeninfo *var)
{
	struct edid_axis horizontal = usual_horizontal, vertical = usual_vertical;
	struct edid_info edid = { 0 };
	uint64_t pixels_per_s;

	edid_parse(fb->edid, fb->edid_bytes, &edid);
	var->width = edid.width_mm ? edid.width_mm : UNKNOWN_MM;
	var->height = edid.height_mm ? edid.height_mm : UNKNOWN_MM;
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

	/* Programs work out the refresh rate from these, so they must give the one that vsync has.
	 */
	pixels_per_s = (var->xres + blanking(horizontal)) * (var->yres + blanking(vertical)) *
		       FB_REFRESH_HZ;
	var->pixclock = (uint32_t)((PS_PER_S + pixels_per_s / 2) / pixels_per_s);
}
