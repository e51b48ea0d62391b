/*
 * Panel emulation, which makes /dev/fbN as strict as the driver of a particular board. The default
 * framebuffer gets a fixed geometry, and these functions restrict FBIOPUT_VSCREENINFO and panning.
 */
#include "kernel/fbdev/private.h"

#define V1_FLAGS (FB_PANEL_REFUSE_PUT | FB_PANEL_MANUAL_REFRESH)
#define V2_FLAGS                                                                                \
	(V1_FLAGS | FB_PANEL_DRM_PUT | FB_PANEL_NO_VSYNC | FB_PANEL_NO_BLANK | FB_PANEL_ALPHA | \
	 FB_PANEL_EPAPER | FB_PANEL_NO_TIMINGS | FB_PANEL_ZERO_MM | FB_PANEL_UNKNOWN_MM)
#define TENTHS_OF_MM_PER_INCH 254
#define USUAL_DPI 100
#define SMALLEST_PUT 8 /* Linux refuses a smaller side before it asks the driver */

static uint32_t millimetres(uint32_t given, uint32_t pixels)
{
	uint32_t usual = (pixels * TENTHS_OF_MM_PER_INCH / USUAL_DPI + 5) / 10;

	return given ? given : MAX(usual, 1U);
}

static bool read_geometry(const struct fb_panel_v2 *asked, struct display_geometry *geometry,
			  enum pixel_rotation *rotation)
{
	const struct fb_panel *panel = &asked->panel;
	struct fb_var_screeninfo var = panel->var;
	uint64_t least_pitch_bytes;

	if (mul_overflows(var.yres, MAX(panel->buffers, 1U), &var.yres_virtual))
		return false;
	var.xres_virtual = asked->xres_virtual;
	var.yres_virtual = MAX(var.yres_virtual, asked->yres_virtual);
	if (!fbdev_read_geometry(&var, NULL, geometry, rotation))
		return false;
	least_pitch_bytes = pixel_min_pitch(&geometry->format, 0, geometry->virtual_size.width);
	geometry->pitch_bytes =
		panel->line_length ? panel->line_length : (uint32_t)least_pitch_bytes;
	geometry->min_bytes = asked->smem_len;
	geometry->fixed = true;
	if (!(panel->flags & (FB_PANEL_ZERO_MM | FB_PANEL_UNKNOWN_MM))) {
		geometry->width_mm = millimetres(var.width, geometry->size.width);
		geometry->height_mm = millimetres(var.height, geometry->size.height);
	}
	geometry->pixel_alpha = panel->flags & FB_PANEL_ALPHA;
	geometry->epaper = panel->flags & FB_PANEL_EPAPER;
	geometry->manual_refresh = geometry->epaper || (panel->flags & FB_PANEL_MANUAL_REFRESH);
	return !geometry->epaper || geometry->format.layout == PIXEL_PACKED;
}

static enum fbdev_panning choose_panning(const struct fb_panel_v2 *asked)
{
	const struct fb_panel *panel = &asked->panel;

	if (asked->pan == FB_PANEL_PAN_OFF)
		return PANNING_REFUSED;
	if (asked->pan == FB_PANEL_PAN_Y)
		return PANNING_Y;
	if (asked->pan == FB_PANEL_PAN_XY || (panel->flags & (FB_PANEL_DRM_PUT | FB_PANEL_EPAPER)))
		return PANNING_XY;
	if (panel->buffers > 1 || asked->xres_virtual > panel->var.xres ||
	    asked->yres_virtual > panel->var.yres)
		return PANNING_WRAPS;
	return PANNING_ORIGIN;
}

int fbdev_put_panel_v2(struct fbdev_file *file, union argument *argument)
{
	const struct fb_panel_v2 *asked = &argument->panel_v2;
	struct fbdev *fbdev = file->fbdev;
	struct fbdev_panel *panel = &fbdev->pending.panel;
	struct display_geometry geometry;
	enum pixel_rotation rotation;
	int error;

	if ((asked->panel.flags & ~V2_FLAGS) || asked->pan > FB_PANEL_PAN_XY ||
	    !read_geometry(asked, &geometry, &rotation))
		return -EINVAL;
	if (display_default_buffer(fbdev->display)->mapped)
		return -EBUSY;
	error = fbdev_set_geometry(fbdev, &asked->panel.var, &geometry, rotation);
	if (error)
		return error;
	*panel = (struct fbdev_panel){
		.flags = asked->panel.flags,
		.panning = choose_panning(asked),
		.size = geometry.size,
		.virtual_size = { MAX(geometry.size.width, asked->xres_virtual),
				  geometry.virtual_size.height },
	};
	memcpy(panel->id, asked->id, strnlen(asked->id, sizeof(panel->id) - 1));
	if (geometry.epaper)
		display_pending_state(fbdev->display)->output.blank_level = FB_BLANK_UNBLANK;
	return display_set_pan(fbdev->display, 0, 0, false);
}

int fbdev_put_panel(struct fbdev_file *file, union argument *argument)
{
	size_t v1_bytes = sizeof(argument->panel);

	if (argument->panel.flags & ~V1_FLAGS)
		return -EINVAL;
	memset((uint8_t *)argument + v1_bytes, 0, sizeof(argument->panel_v2) - v1_bytes);
	return fbdev_put_panel_v2(file, argument);
}

/* A program that names only a depth accepts the panel's format, if that has this depth. */
static bool asks_for_format(const struct fb_var_screeninfo *var, const struct pixel_format *asked,
			    const struct pixel_format *own)
{
	bool depth_alone = !var->red.length && !var->green.length && !var->blue.length &&
			   !var->grayscale && !var->nonstd;

	return pixel_format_equal(asked, own) || (depth_alone && var->bits_per_pixel == own->bits);
}

/* Returns false if `var` asks for another size or format. Otherwise grants its virtual height. */
static bool take_var(struct fbdev *fbdev, const struct fb_var_screeninfo *var,
		     const struct fb_var_screeninfo *previous)
{
	const struct display_geometry *own = fbdev_pending_geometry(fbdev);
	struct fbdev_panel *panel = &fbdev->pending.panel;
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
		panel->virtual_size.height = asked.virtual_size.height;
	if (!range_fits(panel->epaper.pan_y, own->size.height, panel->virtual_size.height))
		panel->epaper.pan_y = 0;
	return true;
}

static bool same_field(struct fb_bitfield a, struct fb_bitfield b)
{
	return a.offset == b.offset && a.length == b.length && a.msb_right == b.msb_right;
}

static bool same_fields(const struct fb_var_screeninfo *a, const struct fb_var_screeninfo *b)
{
	return same_field(a->red, b->red) && same_field(a->green, b->green) &&
	       same_field(a->blue, b->blue) && same_field(a->transp, b->transp);
}

static bool fits(const struct fbdev_panel *panel, uint32_t x, uint32_t y, struct fb_size size)
{
	return range_fits(x, size.width, panel->virtual_size.width) &&
	       range_fits(y, size.height, panel->virtual_size.height);
}

/*
 * DRM's fbdev emulation never changes the mode or the framebuffer. It only reports a smaller size
 * from then on. The bit fields must be its own or all zero, whatever depth is asked for.
 */
static int put_as_drm(struct fbdev *fbdev, const struct fb_var_screeninfo *var,
		      const struct fb_var_screeninfo *own)
{
	static const struct fb_var_screeninfo zero;
	struct fbdev_panel *panel = &fbdev->pending.panel;
	struct fb_size size = { var->xres, var->yres };
	const struct fbdev_pan pan = { var->xoffset, var->yoffset, false, 0 };

	if (!fits(panel, var->xoffset, var->yoffset, size) ||
	    !fits(panel, 0, 0, (struct fb_size){ var->xres_virtual, var->yres_virtual }) ||
	    var->bits_per_pixel > own->bits_per_pixel || var->grayscale != own->grayscale ||
	    var->nonstd != own->nonstd || !(same_fields(var, own) || same_fields(var, &zero)))
		return -EINVAL;
	panel->size = size;
	panel_set_pan(fbdev, &pan); /* as on Linux, a PUT does not report a failed pan */
	return 0;
}

int panel_put_var(struct fbdev *fbdev, const struct fb_var_screeninfo *var,
		  const struct fb_var_screeninfo *previous, bool *takes_offsets)
{
	const struct fbdev_panel *panel = &fbdev->pending.panel;
	bool is_tiny = var->xres < MIN(SMALLEST_PUT, previous->xres) ||
		       var->yres < MIN(SMALLEST_PUT, previous->yres);

	*takes_offsets = false;
	if (is_tiny && (panel->id[0] || (panel->flags & FB_PANEL_DRM_PUT)))
		return -EINVAL;
	if (panel->flags & FB_PANEL_DRM_PUT)
		return put_as_drm(fbdev, var, previous);
	if (!take_var(fbdev, var, previous))
		return panel->flags & FB_PANEL_REFUSE_PUT ? -EINVAL : 0;
	*takes_offsets = panel->panning != PANNING_REFUSED;
	return 0;
}

int panel_set_pan(struct fbdev *fbdev, const struct fbdev_pan *pan)
{
	const struct display_geometry *geometry = fbdev_pending_geometry(fbdev);
	struct fbdev_panel *panel = &fbdev->pending.panel;
	enum fbdev_panning panning = panel->panning;
	bool wraps = pan->wrap && (panning == PANNING_WRAPS || panning == PANNING_ORIGIN);
	struct fb_size size = { panel->size.width, wraps ? 1 : panel->size.height };

	if (panning == PANNING_REFUSED || (pan->x && panning < PANNING_XY) ||
	    (pan->y && panning < (pan->wrap ? PANNING_WRAPS : PANNING_Y)) ||
	    !fits(panel, pan->x, pan->y, size))
		return -EINVAL;

	/* After a smaller size was granted, the whole mode must still lie in the framebuffer. */
	if (!wraps && !fits(panel, pan->x, pan->y, geometry->size))
		return -ENOSPC;
	if (!geometry->epaper)
		return display_set_pan(fbdev->display, pan->x, pan->y, wraps);
	panel->epaper.pan_x = pan->x;
	panel->epaper.pan_y = pan->y;
	return 0;
}

void panel_describe_var(const struct fbdev_panel *panel, const struct display_geometry *geometry,
			struct fb_var_screeninfo *var)
{
	var->xres = panel->size.width;
	var->yres = panel->size.height;
	var->xres_virtual = panel->virtual_size.width;
	var->yres_virtual = panel->virtual_size.height;
	var->width = panel->flags & FB_PANEL_UNKNOWN_MM ? UINT32_MAX : geometry->width_mm;
	var->height = panel->flags & FB_PANEL_UNKNOWN_MM ? UINT32_MAX : geometry->height_mm;
	if (geometry->epaper) {
		var->xoffset = panel->epaper.pan_x;
		var->yoffset = panel->epaper.pan_y;
	}
	if (panel->flags & FB_PANEL_NO_TIMINGS) {
		var->pixclock = var->hsync_len = var->vsync_len = 0;
		var->left_margin = var->right_margin = var->upper_margin = var->lower_margin = 0;
	}
}

void panel_describe_fix(const struct fbdev_panel *panel, struct fb_fix_screeninfo *fix)
{
	if (panel->panning < PANNING_Y)
		fix->ypanstep = 0;
	if (panel->panning < PANNING_XY)
		fix->xpanstep = 0;
	if (panel->panning < PANNING_WRAPS)
		fix->ywrapstep = 0;

	/* A panel with an id stands for a real driver, and few of those take FOURCC codes. */
	if (panel->id[0] && fix->type != FB_TYPE_FOURCC)
		fix->capabilities = 0;
}
