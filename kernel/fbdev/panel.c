/*
 * Panel emulation, which makes /dev/fbN as strict as the driver of a particular board. The default
 * framebuffer gets a fixed geometry, and these functions restrict FBIOPUT_VSCREENINFO and panning.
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

static bool read_panel(const struct fb_panel *panel, struct display_geometry *geometry,
		       enum pixel_rotation *rotation)
{
	struct fb_var_screeninfo var = panel->var;
	uint64_t least_pitch_bytes;

	var.xres_virtual = var.xres;
	if ((panel->flags & ~PANEL_FLAGS) ||
	    mul_overflows(var.yres, MAX(panel->buffers, 1U), &var.yres_virtual) ||
	    !fbdev_read_geometry(&var, NULL, geometry, rotation))
		return false;
	least_pitch_bytes = pixel_min_pitch(&geometry->format, 0, geometry->virtual_size.width);
	geometry->pitch_bytes =
		panel->line_length ? panel->line_length : (uint32_t)least_pitch_bytes;
	geometry->fixed = true;
	geometry->width_mm = millimetres(var.width, geometry->size.width);
	geometry->height_mm = millimetres(var.height, geometry->size.height);
	geometry->manual_refresh = panel->flags & FB_PANEL_MANUAL_REFRESH;
	return true;
}

int fbdev_put_panel(struct fbdev_file *file, union argument *argument)
{
	const struct fb_panel *panel = &argument->panel;
	struct fbdev *fbdev = file->fbdev;
	struct display_geometry geometry;
	enum pixel_rotation rotation;
	int error;

	if (!read_panel(panel, &geometry, &rotation))
		return -EINVAL;
	if (display_default_buffer(fbdev->display)->mapped)
		return -EBUSY;
	error = fbdev_set_geometry(fbdev, &panel->var, &geometry, rotation);
	if (error)
		return error;
	fbdev->pending.panel = (struct fbdev_panel){
		.refuses_put = panel->flags & FB_PANEL_REFUSE_PUT,
		.pans = panel->buffers > 1,
		.virtual_height = geometry.virtual_size.height,
	};
	return display_set_pan(fbdev->display, 0, 0, false);
}

/* A program that names only a depth accepts the panel's format, if that has this depth. */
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
	const struct display_geometry *own = fbdev_pending_geometry(fbdev);
	struct display_geometry asked;
	enum pixel_rotation rotation;

	if (!fbdev_read_geometry(var, previous, &asked, &rotation) ||
	    !asks_for_format(var, &asked.format, &own->format) ||
	    !fb_size_equal(asked.size, own->size) ||
	    asked.virtual_size.width > own->virtual_size.width ||
	    asked.virtual_size.height > own->virtual_size.height)
		return false;
	/* Programs compute where a format's later planes start from the virtual height. */
	if (pixel_plane_count(&own->format) == 1)
		fbdev->pending.panel.virtual_height = asked.virtual_size.height;
	return true;
}

bool panel_allows_pan(const struct fbdev *fbdev, const struct fbdev_pan *pan)
{
	const struct fbdev_panel *panel = &fbdev->pending.panel;
	uint32_t rows = pan->wrap ? 1 : fbdev_pending_geometry(fbdev)->size.height;

	return !pan->x && (panel->pans || !pan->y) &&
	       range_fits(pan->y, rows, panel->virtual_height);
}

void panel_describe_var(const struct fbdev_panel *panel, const struct display_geometry *geometry,
			struct fb_var_screeninfo *var)
{
	var->xres_virtual = var->xres;
	var->yres_virtual = panel->virtual_height;
	var->width = geometry->width_mm;
	var->height = geometry->height_mm;
}

void panel_describe_fix(const struct fbdev_panel *panel, struct fb_fix_screeninfo *fix)
{
	if (!panel->pans)
		fix->xpanstep = fix->ypanstep = fix->ywrapstep = 0;
}
