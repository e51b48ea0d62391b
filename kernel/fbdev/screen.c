/* The screen information of fbdev: describing the display's state, and changing it to match. */
#include "kernel/fbdev/format.h"
#include "kernel/fbdev/private.h"

#define QUARTER_TURN_DEGREES 90
#define TURNS 4

static void describe_var(const struct fb *fb, const struct display_state *state,
			 struct fb_var_screeninfo *var)
{
	const struct display_picture *picture = &state->picture;

	*var = (struct fb_var_screeninfo){
		.xres = picture->size.width,
		.yres = picture->size.height,
		.xres_virtual = picture->virtual_size.width,
		.yres_virtual = picture->virtual_size.height,
		.xoffset = state->pan_x,
		.yoffset = state->pan_y,
		.bits_per_pixel = picture->format.bits,
		.grayscale = state->label.grayscale,
		.nonstd = state->label.nonstd,
		.vmode = state->wrap ? FB_VMODE_YWRAP : 0,
		.rotate = state->rotation,
		.colorspace = state->label.colorspace,
	};
	if (!picture->text)
		fbdev_describe_format(&picture->format, var);
	fbdev_describe_timing(fb, var);
}

/* The caller holds the lock. */
static const struct fb_var_screeninfo *current_var(struct fbdev *fbdev)
{
	struct display *display = fbdev->display;

	if (fbdev->var_commits != display->commits)
		describe_var(display->fb, display->state, &fbdev->var);
	fbdev->var_commits = display->commits;
	return &fbdev->var;
}

void fbdev_get_var(struct fbdev *fbdev, struct fb_var_screeninfo *var)
{
	if (fbdev->var_commits != fbdev->display->commits) {
		fb_lock(fbdev->display->fb);
		current_var(fbdev);
		fb_unlock(fbdev->display->fb);
	}
	*var = fbdev->var;
}

void fbdev_describe_fix(const struct display *display, struct fb_fix_screeninfo *fix)
{
	const struct display_state *state = display->state;
	const struct display_picture *picture = &state->picture;
	struct fb_var_screeninfo var = { .grayscale = state->label.grayscale,
					 .nonstd = state->label.nonstd };
	const char *name = display->fb->dev->name;

	memset(fix, 0, sizeof(*fix));
	memcpy(fix->id, name, strnlen(name, sizeof(fix->id) - 1));
	fix->smem_start = fbdev_address(display);
	fix->smem_len = (uint32_t)picture->bytes;
	fix->xpanstep = (uint16_t)BIT(picture->format.chroma_shift_x);
	fix->ypanstep = fix->ywrapstep = (uint16_t)BIT(picture->format.chroma_shift_y);
	fix->line_length = picture->pitch_bytes;
	fix->capabilities = FB_CAP_FOURCC;
	fbdev_describe_layout(&picture->format, &var, fix);
	if (picture->text) {
		fix->type = FB_TYPE_TEXT;
		fix->type_aux = picture->format.bits > 8 ? FB_AUX_TEXT_CGA : 0;
		fix->visual = FB_VISUAL_STATIC_PSEUDOCOLOR;
	}
}

void fbdev_get_fix(struct fbdev *fbdev, struct fb_fix_screeninfo *fix)
{
	fb_lock(fbdev->display->fb);
	fbdev_describe_fix(fbdev->display, fix);
	fb_unlock(fbdev->display->fb);
}

static bool read_rotation(uint32_t rotate, enum pixel_rotation *rotation)
{
	bool in_degrees = rotate >= TURNS;

	if (in_degrees && (rotate % QUARTER_TURN_DEGREES || rotate / QUARTER_TURN_DEGREES >= TURNS))
		return false;
	*rotation = in_degrees ? TURNS - rotate / QUARTER_TURN_DEGREES : rotate;
	return true;
}

/* Whole chroma samples, so that a program can tell where each plane lies. False on overflow. */
static bool read_virtual(uint32_t asked, uint32_t visible, unsigned int chroma_shift,
			 uint32_t *size)
{
	uint64_t raised = ROUND_UP((uint64_t)MAX(asked, visible), BIT(chroma_shift));

	*size = (uint32_t)raised;
	return raised <= INT32_MAX;
}

static bool read_picture(const struct fb_var_screeninfo *var,
			 const struct fb_var_screeninfo *previous, struct display_picture *picture)
{
	*picture = (struct display_picture){ .size = { var->xres, var->yres } };
	return var->xres && var->yres && var->xres <= FB_SIZE_LIMIT && var->yres <= FB_SIZE_LIMIT &&
	       fbdev_format_of_var(var, previous, &picture->format) &&
	       read_virtual(var->xres_virtual, var->xres, picture->format.chroma_shift_x,
			    &picture->virtual_size.width) &&
	       read_virtual(var->yres_virtual, var->yres, picture->format.chroma_shift_y,
			    &picture->virtual_size.height);
}

static bool keeps_text(const struct fb_var_screeninfo *var, const struct display_picture *picture)
{
	return picture->text && var->xres == picture->size.width &&
	       var->yres == picture->size.height && var->bits_per_pixel == picture->format.bits &&
	       var->grayscale <= 1;
}

static int draft_pan(struct display *display, const struct fb_var_screeninfo *var,
		     const struct fb_var_screeninfo *previous)
{
	/* A program that leaves the old offsets in place does not mind if they no longer fit. */
	bool left_over = var->xoffset == previous->xoffset && var->yoffset == previous->yoffset;
	int error =
		display_set_pan(display, var->xoffset, var->yoffset, var->vmode & FB_VMODE_YWRAP);

	return left_over && display->draft->fresh ? 0 : error;
}

static int draft_var(struct display *display, const struct fb_var_screeninfo *var,
		     const struct fb_var_screeninfo *previous)
{
	struct display_state *draft = display->draft;
	struct display_picture picture;
	enum pixel_rotation rotation;
	int error;

	if (keeps_text(var, &draft->picture))
		return var->rotate ? -EINVAL : draft_pan(display, var, previous);
	if (!read_picture(var, previous, &picture) || !read_rotation(var->rotate, &rotation))
		return -EINVAL;
	error = display_set_picture(display, &picture, rotation);
	if (error)
		return error;
	draft->label = var->grayscale > 1
			       ? (struct display_label){ var->grayscale, 0, var->colorspace }
			       : (struct display_label){ var->grayscale, var->nonstd, 0 };
	if (draft->label.nonstd & FB_NONSTD_STATIC_PSEUDOCOLOR)
		pixel_initial_palette(&picture.format, draft->palette);
	return draft_pan(display, var, previous);
}

int fbdev_put_var(struct fbdev *fbdev, struct fb_var_screeninfo *var)
{
	struct display *display = fbdev->display;
	struct fb_var_screeninfo granted;
	int error;

	fb_lock(display->fb);
	display_edit(display);
	error = draft_var(display, var, current_var(fbdev));
	if (!error)
		describe_var(display->fb, display->draft, &granted);
	if (!error && (var->activate & FB_ACTIVATE_MASK) == FB_ACTIVATE_NOW)
		error = display_commit(display);
	else
		display_abandon(display);
	fb_unlock(display->fb);
	if (error)
		return error;
	granted.activate = var->activate;
	*var = granted;
	return 0;
}

int fbdev_pan(struct fbdev *fbdev, uint32_t x, uint32_t y, bool wrap)
{
	struct display *display = fbdev->display;
	int error;

	fb_lock(display->fb);
	display_edit(display);
	error = display_finish(display, display_set_pan(display, x, y, wrap));
	fb_unlock(display->fb);
	return error;
}

int fbdev_blank(struct fbdev *fbdev, uint64_t level)
{
	struct display *display = fbdev->display;
	int error;

	if (level > FB_BLANK_POWERDOWN)
		return -EINVAL;
	fb_lock(display->fb);
	display_edit(display)->blank_level = (uint32_t)level;
	error = display_commit(display);
	fb_unlock(display->fb);
	return error;
}
