/* FBIOGET_VSCREENINFO, FBIOGET_FSCREENINFO, FBIOPUT_VSCREENINFO and FBIOBLANK. */
#include "kernel/fbdev/format.h"
#include "kernel/fbdev/private.h"

#define QUARTER_TURN_DEGREES 90
#define TURNS 4

static void describe_var(const struct fbdev *fbdev, const struct fbdev_settings *settings,
			 const struct display_state *state,
			 const struct display_default_state *base, struct fb_var_screeninfo *var)
{
	const struct fbdev_label *label = &settings->label;
	const struct display_geometry *geometry = &base->geometry;

	*var = (struct fb_var_screeninfo){
		.xres = geometry->size.width,
		.yres = geometry->size.height,
		.xres_virtual = geometry->virtual_size.width,
		.yres_virtual = geometry->virtual_size.height,
		.xoffset = base->pan_x,
		.yoffset = base->pan_y,
		.bits_per_pixel = geometry->format.bits,
		.grayscale = label->grayscale,
		.nonstd = label->nonstd,
		.vmode = base->wrap ? FB_VMODE_YWRAP : 0,
		.rotate = state->output.rotation,
		.colorspace = label->colorspace,
	};
	if (!geometry->text)
		fbdev_describe_format(&geometry->format, var);
	fbdev_describe_timing(display_device(fbdev->display), var);
	if (geometry->fixed)
		panel_describe_var(&settings->panel, geometry, var);
}

static const struct fb_var_screeninfo *cached_var(struct fbdev *fbdev)
{
	if (!fbdev->var_is_valid) {
		fbdev_start(fbdev);
		describe_var(fbdev, &fbdev->settings, fbdev_state(fbdev),
			     display_default_state(fbdev->display), &fbdev->var);
		fbdev->var_is_valid = true;
		fbdev->var_updates++;
	}
	return &fbdev->var;
}

void fbdev_get_var(struct fbdev *fbdev, struct fb_var_screeninfo *var)
{
	*var = *cached_var(fbdev);
}

/* The copy may sleep in a page fault. If the cache changes meanwhile, it is made again. */
long fbdev_get_var_to_user(struct fbdev *fbdev, void __user *to)
{
	unsigned int updates;

	do {
		const struct fb_var_screeninfo *var = cached_var(fbdev);

		updates = fbdev->var_updates;
		if (copy_to_user(to, var, sizeof(*var)))
			return -EFAULT;
	} while (updates != fbdev->var_updates);
	return 0;
}

const char *fbdev_name(const struct fbdev *fbdev)
{
	const char *id = fbdev->settings.panel.id;

	return fbdev_geometry(fbdev)->fixed && *id ? id : display_device(fbdev->display)->dev->name;
}

void fbdev_get_fix(struct fbdev *fbdev, struct fb_fix_screeninfo *fix)
{
	const struct display_default_state *base = display_default_state(fbdev->display);
	const struct display_geometry *geometry = &base->geometry;
	const struct fbdev_label *label = &fbdev->settings.label;
	struct fb_var_screeninfo var = { .grayscale = label->grayscale, .nonstd = label->nonstd };
	const char *name = fbdev_name(fbdev);

	memset(fix, 0, sizeof(*fix));
	memcpy(fix->id, name, strnlen(name, sizeof(fix->id) - 1));
	fix->smem_start = fbdev_address(fbdev->display);
	fix->smem_len = (uint32_t)base->bytes;
	fix->xpanstep = (uint16_t)BIT(geometry->format.chroma_shift_x);
	fix->ypanstep = fix->ywrapstep = (uint16_t)BIT(geometry->format.chroma_shift_y);
	fix->line_length = base->framebuffer.planes[0].pitch_bytes;
	fix->capabilities = FB_CAP_FOURCC;
	fbdev_describe_layout(&geometry->format, &var, fix);
	if (geometry->fixed)
		panel_describe_fix(&fbdev->settings.panel, fix);
	if (geometry->text) {
		fix->type = FB_TYPE_TEXT;
		fix->type_aux = geometry->format.bits > 8 ? FB_AUX_TEXT_CGA : 0;
		fix->visual = FB_VISUAL_STATIC_PSEUDOCOLOR;
	}
}

static bool read_rotation(uint32_t rotate, enum pixel_rotation *rotation)
{
	bool in_degrees = rotate >= TURNS;

	if (in_degrees && (rotate % QUARTER_TURN_DEGREES || rotate / QUARTER_TURN_DEGREES >= TURNS))
		return false;
	*rotation = in_degrees ? TURNS - rotate / QUARTER_TURN_DEGREES : rotate;
	return true;
}

/* Rounds up to whole chroma samples, so that programs can find each plane. False if too large. */
static bool read_virtual(uint32_t asked, uint32_t visible, unsigned int chroma_shift,
			 uint32_t *size)
{
	uint64_t raised = ROUND_UP((uint64_t)MAX(asked, visible), BIT(chroma_shift));

	*size = (uint32_t)raised;
	return raised <= INT32_MAX;
}

bool fbdev_read_geometry(const struct fb_var_screeninfo *var,
			 const struct fb_var_screeninfo *previous,
			 struct display_geometry *geometry, enum pixel_rotation *rotation)
{
	*geometry = (struct display_geometry){ .size = { var->xres, var->yres } };
	return var->xres && var->yres && var->xres <= FB_SIZE_LIMIT && var->yres <= FB_SIZE_LIMIT &&
	       read_rotation(var->rotate, rotation) &&
	       fbdev_format_of_var(var, previous, &geometry->format) &&
	       read_virtual(var->xres_virtual, var->xres, geometry->format.chroma_shift_x,
			    &geometry->virtual_size.width) &&
	       read_virtual(var->yres_virtual, var->yres, geometry->format.chroma_shift_y,
			    &geometry->virtual_size.height);
}

static bool keeps_text(const struct fb_var_screeninfo *var, const struct display_geometry *geometry)
{
	return geometry->text && var->xres == geometry->size.width &&
	       var->yres == geometry->size.height && var->bits_per_pixel == geometry->format.bits &&
	       var->grayscale <= 1;
}

static int set_pan(struct fbdev *fbdev, const struct fb_var_screeninfo *var,
		   const struct fb_var_screeninfo *previous)
{
	struct fbdev_file file = { .fbdev = fbdev, .added = LIST_INIT(file.added) };
	struct fbdev_pan pan = { var->xoffset, var->yoffset, var->vmode & FB_VMODE_YWRAP, 0 };
	bool left_over = var->xoffset == previous->xoffset && var->yoffset == previous->yoffset;
	bool resized =
		(display_default_pending(fbdev->display)->resets & DISPLAY_RESET_FRAMEBUFFER) ||
		var->yres_virtual != previous->yres_virtual;
	int error = fbdev_set_pan(&file, &pan);

	/* Offsets that a program merely left unchanged are reset if they no longer fit. */
	return error && left_over && resized ? display_set_pan(fbdev->display, 0, 0, false) : error;
}

int fbdev_set_geometry(struct fbdev *fbdev, const struct fb_var_screeninfo *var,
		       const struct display_geometry *geometry, enum pixel_rotation rotation)
{
	struct display *display = fbdev->display;
	int error = display_set_geometry(display, geometry, rotation);

	if (error)
		return error;
	fbdev_reset_settings(&fbdev->pending, display_default_pending(display)->resets);
	fbdev->pending.label = var->grayscale > 1
				       ? (struct fbdev_label){ var->grayscale, 0, var->colorspace }
				       : (struct fbdev_label){ var->grayscale, var->nonstd, 0 };
	if (fbdev->pending.label.nonstd & FB_NONSTD_STATIC_PSEUDOCOLOR)
		pixel_initial_palette(&geometry->format,
				      display_pending_state(display)->output.palette);
	return 0;
}

/*
 * A driver's mode of bit planes or grey levels is reported with flags that no program chose. They
 * are dropped if a program leaves them in place and asks for a depth that cannot have them.
 */
static void drop_left_over_flags(const struct fbdev_label *label, struct fb_var_screeninfo *var,
				 const struct fb_var_screeninfo *previous)
{
	bool left_over = !label->grayscale && !label->nonstd &&
			 var->grayscale == previous->grayscale && var->nonstd == previous->nonstd;
	struct pixel_format format;

	if (left_over && !fbdev_format_of_var(var, previous, &format))
		var->grayscale = var->nonstd = 0;
}

/* Inlined, its variables would stay on the stack all through the commit. */
static __attribute__((noinline)) int set_var(struct fbdev *fbdev, struct fb_var_screeninfo *var)
{
	const struct display_geometry *old = fbdev_pending_geometry(fbdev);
	struct fb_var_screeninfo previous;
	struct display_geometry geometry;
	enum pixel_rotation rotation;
	bool takes_offsets = true;
	int error;

	fbdev_get_var(fbdev, &previous);
	drop_left_over_flags(&fbdev->settings.label, var, &previous);
	if (old->fixed) {
		error = panel_put_var(fbdev, var, &previous, &takes_offsets);
	} else if (keeps_text(var, old)) {
		error = var->rotate ? -EINVAL : 0;
	} else if (fbdev_read_geometry(var, &previous, &geometry, &rotation)) {
		error = fbdev_set_geometry(fbdev, var, &geometry, rotation);
	} else {
		error = -EINVAL;
	}
	return error || !takes_offsets ? error : set_pan(fbdev, var, &previous);
}

int fbdev_put_var(struct fbdev *fbdev, struct fb_var_screeninfo *var)
{
	bool activates = (var->activate & FB_ACTIVATE_MASK) == FB_ACTIVATE_NOW;
	struct display *display = fbdev->display;
	struct fb_var_screeninfo granted;
	int error = fbdev_edit(fbdev);

	if (error)
		return error;
	error = set_var(fbdev, var);
	if (error)
		return fbdev_finish(fbdev, 0, error);
	describe_var(fbdev, &fbdev->pending, display_pending_state(display),
		     display_default_pending(display), &granted);
	if (activates)
		display_buffer_latch(display_default_buffer(display));
	error = fbdev_finish(fbdev, activates ? 0 : DISPLAY_COMMIT_TEST_ONLY, 0);
	if (error)
		return error;
	granted.activate = var->activate;
	*var = granted;
	return 0;
}

int fbdev_blank(struct fbdev *fbdev, uint64_t level)
{
	int error = level > FB_BLANK_POWERDOWN ? -EINVAL : fbdev_edit(fbdev);

	if (error)
		return error;
	if (fbdev_has_panel_flag(fbdev, FB_PANEL_NO_BLANK))
		error = -EINVAL;
	else if (fbdev_has_panel_flag(fbdev, FB_PANEL_EPAPER))
		fbdev->pending.panel.epaper.blanked = level != FB_BLANK_UNBLANK;
	else
		display_pending_state(fbdev->display)->output.blank_level = (uint32_t)level;
	return fbdev_finish(fbdev, 0, error);
}
