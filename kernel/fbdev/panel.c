/*
 * Panels: makes /dev/fbN as strict as one board's driver. The display gets a fixed picture, and the
 * functions here stand between it and a program's PUT, pan and screen information.
 */
#include "kernel/fbdev/private.h"

#define PANEL_FLAGS (FB_PANEL_REFUSE_PUT | FB_PANEL_MANUAL_REFRESH)
#define TENTHS_OF_MM_PER_INCH 254
#define USUAL_DPI 100

static uint32_t millimetres(uint32_t given, uint32_t pixels)
{
	uint32_t usual = (pixels * TENTHS_OF_MM_PER_INCH / USUAL_DPI + 5) / 10;

	return given ? given : MAX(usual, 1U);
}

static bool read_panel(const struct fb_panel *panel, struct display_picture *picture,
		       enum pixel_rotation *rotation)
{
	struct fb_var_screeninfo var = panel->var;
	uint64_t least_pitch_bytes;

	var.xres_virtual = var.xres;
	if ((panel->flags & ~PANEL_FLAGS) ||
	    mul_overflows(var.yres, MAX(panel->buffers, 1U), &var.yres_virtual) ||
	    !fbdev_read_picture(&var, NULL, picture, rotation))
		return false;
	least_pitch_bytes = pixel_min_pitch(&picture->format, 0, picture->virtual_size.width);
	picture->pitch_bytes =
		panel->line_length ? panel->line_length : (uint32_t)least_pitch_bytes;
	picture->fixed = true;
	picture->manual_refresh = panel->flags & FB_PANEL_MANUAL_REFRESH;
	return true;
}

int fbdev_put_panel(struct fbdev_file *file, union argument *argument)
{
	const struct fb_panel *panel = &argument->panel;
	struct fbdev *fbdev = file->fbdev;
	struct display_picture picture;
	enum pixel_rotation rotation;

	if (!read_panel(panel, &picture, &rotation))
		return -EINVAL;
	if (fbdev->display->buffer->mapped)
		return -EBUSY;
	fbdev_draft_picture(fbdev, &panel->var, &picture, rotation);
	fbdev->draft.panel = (struct fbdev_panel){
		.refuses_put = panel->flags & FB_PANEL_REFUSE_PUT,
		.pans = panel->buffers > 1,
		.virtual_height = picture.virtual_size.height,
		.width_mm = millimetres(panel->var.width, picture.size.width),
		.height_mm = millimetres(panel->var.height, picture.size.height),
	};
	return display_set_pan(fbdev->display, 0, 0, false);
}

/* A program that gives the depth alone takes the panel's format of that depth. */
static bool asks_for_format(const struct fb_var_screeninfo *var, const struct pixel_format *asked,
			    const struct pixel_format *own)
{
	bool depth_alone = !var->red.length && !var->green.length && !var->blue.length &&
			   !var->grayscale && !var->nonstd;

	return pixel_format_equal(asked, own) || (depth_alone && var->bits_per_pixel == own->bits);
}

bool panel_takes_var(struct fbdev *fbdev, const struct fb_var_screeninfo *var,
		     const struct fb_var_screeninfo *previous)
{
	const struct display_picture *own = &fbdev_draft(fbdev)->picture;
	struct display_picture asked;
	enum pixel_rotation rotation;

	if (!fbdev_read_picture(var, previous, &asked, &rotation) ||
	    !asks_for_format(var, &asked.format, &own->format) ||
	    !fb_size_equal(asked.size, own->size) ||
	    asked.virtual_size.width > own->virtual_size.width ||
	    asked.virtual_size.height > own->virtual_size.height)
		return false;
	/* Programs find the later planes by the virtual height, and those do not move. */
	if (pixel_plane_count(&own->format) == 1)
		fbdev->draft.panel.virtual_height = asked.virtual_size.height;
	return true;
}

bool panel_allows_pan(const struct fbdev *fbdev, const struct fbdev_pan *pan)
{
	const struct fbdev_panel *panel = &fbdev->draft.panel;
	uint32_t rows = pan->wrap ? 1 : fbdev_draft(fbdev)->picture.size.height;

	return !pan->x && (panel->pans || !pan->y) &&
	       range_fits(pan->y, rows, panel->virtual_height);
}

void panel_describe_var(const struct fbdev_panel *panel, struct fb_var_screeninfo *var)
{
	var->xres_virtual = var->xres;
	var->yres_virtual = panel->virtual_height;
	var->width = panel->width_mm;
	var->height = panel->height_mm;
}

void panel_describe_fix(const struct fbdev_panel *panel, struct fb_fix_screeninfo *fix)
{
	if (!panel->pans)
		fix->xpanstep = fix->ypanstep = fix->ywrapstep = 0;
}
