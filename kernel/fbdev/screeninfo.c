/* The screen information of fbdev: describing the display's state, and changing it to match. */
#include "kernel/fbdev/format.h"
#include "kernel/fbdev/private.h"

#define QUARTER_TURN_DEGREES 90
#define TURNS 4

static void describe_var(const struct fb *fb, const struct display_state *state,
			 const struct fbdev_notes *notes, struct fb_var_screeninfo *var)
{
	const struct fbdev_label *label = &notes->label;
	const struct display_picture *picture = &state->picture;

	*var = (struct fb_var_screeninfo){
		.xres = picture->size.width,
		.yres = picture->size.height,
		.xres_virtual = picture->virtual_size.width,
		.yres_virtual = picture->virtual_size.height,
		.xoffset = state->pan_x,
		.yoffset = state->pan_y,
		.bits_per_pixel = picture->format.bits,
		.grayscale = label->grayscale,
		.nonstd = label->nonstd,
		.vmode = state->wrap ? FB_VMODE_YWRAP : 0,
		.rotate = state->rotation,
		.colorspace = label->colorspace,
	};
	if (!picture->text)
		fbdev_describe_format(&picture->format, var);
	fbdev_describe_timing(fb, var);
	if (picture->fixed)
		panel_describe_var(&notes->panel, var);
}

void fbdev_get_var(struct fbdev *fbdev, struct fb_var_screeninfo *var)
{
	struct display *display = fbdev->display;

	if (fbdev->var_commits != display->commits)
		describe_var(display->fb, fbdev_state(fbdev), fbdev_notes(fbdev), &fbdev->var);
	fbdev->var_commits = display->commits;
	*var = fbdev->var;
}

void fbdev_get_fix(struct fbdev *fbdev, struct fb_fix_screeninfo *fix)
{
	const struct display *display = fbdev->display;
	const struct display_picture *picture = &fbdev_state(fbdev)->picture;
	const struct fbdev_label *label = &fbdev_notes(fbdev)->label;
	struct fb_var_screeninfo var = { .grayscale = label->grayscale, .nonstd = label->nonstd };
	const char *name = display->fb->dev->name;

	memset(fix, 0, sizeof(*fix));
	memcpy(fix->id, name, strnlen(name, sizeof(fix->id) - 1));
	fix->smem_start = fbdev_address(display);
	fix->smem_len = (uint32_t)display->current->plan.bytes[PICTURE];
	fix->xpanstep = (uint16_t)BIT(picture->format.chroma_shift_x);
	fix->ypanstep = fix->ywrapstep = (uint16_t)BIT(picture->format.chroma_shift_y);
	fix->line_length = display->current->plan.pitch_bytes;
	fix->capabilities = FB_CAP_FOURCC;
	fbdev_describe_layout(&picture->format, &var, fix);
	if (picture->fixed)
		panel_describe_fix(&fbdev_notes(fbdev)->panel, fix);
	if (picture->text) {
		fix->type = FB_TYPE_TEXT;
		fix->type_aux = picture->format.bits > 8 ? FB_AUX_TEXT_CGA : 0;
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

/* Whole chroma samples, so that a program can tell where each plane lies. False on overflow. */
static bool read_virtual(uint32_t asked, uint32_t visible, unsigned int chroma_shift,
			 uint32_t *size)
{
	uint64_t raised = ROUND_UP((uint64_t)MAX(asked, visible), BIT(chroma_shift));

	*size = (uint32_t)raised;
	return raised <= INT32_MAX;
}

bool fbdev_read_picture(const struct fb_var_screeninfo *var,
			const struct fb_var_screeninfo *previous, struct display_picture *picture,
			enum pixel_rotation *rotation)
{
	*picture = (struct display_picture){ .size = { var->xres, var->yres } };
	return var->xres && var->yres && var->xres <= FB_SIZE_LIMIT && var->yres <= FB_SIZE_LIMIT &&
	       read_rotation(var->rotate, rotation) &&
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

static int draft_pan(struct fbdev *fbdev, const struct fb_var_screeninfo *var,
		     const struct fb_var_screeninfo *previous)
{
	struct fbdev_file file = { .fbdev = fbdev, .added = LIST_INIT(file.added) };
	struct fbdev_pan pan = { var->xoffset, var->yoffset, var->vmode & FB_VMODE_YWRAP, 0 };
	bool left_over = var->xoffset == previous->xoffset && var->yoffset == previous->yoffset;
	bool resized = fbdev_draft(fbdev)->pictures != fbdev_state(fbdev)->pictures ||
		       var->yres_virtual != previous->yres_virtual;
	int error = fbdev_draft_pan(&file, &pan);

	/* A program that leaves the old offsets in place does not mind if they no longer fit. */
	return error && left_over && resized ? display_set_pan(fbdev->display, 0, 0, false) : error;
}

void fbdev_draft_picture(struct fbdev *fbdev, const struct fb_var_screeninfo *var,
			 const struct display_picture *picture, enum pixel_rotation rotation)
{
	display_set_picture(fbdev->display, picture, rotation);
	fbdev_catch_up(&fbdev->draft, fbdev_draft(fbdev));
	fbdev->draft.label = var->grayscale > 1
				     ? (struct fbdev_label){ var->grayscale, 0, var->colorspace }
				     : (struct fbdev_label){ var->grayscale, var->nonstd, 0 };
	if (fbdev->draft.label.nonstd & FB_NONSTD_STATIC_PSEUDOCOLOR)
		pixel_initial_palette(&picture->format, fbdev_draft(fbdev)->palette);
}

static int draft_var(struct fbdev *fbdev, const struct fb_var_screeninfo *var)
{
	const struct display_picture *old = &fbdev_draft(fbdev)->picture;
	struct fb_var_screeninfo previous;
	struct display_picture picture;
	enum pixel_rotation rotation;

	fbdev_get_var(fbdev, &previous);
	if (old->fixed) {
		if (!panel_takes_var(fbdev, var, &previous))
			return fbdev->draft.panel.refuses_put ? -EINVAL : 0;
	} else if (keeps_text(var, old)) {
		if (var->rotate)
			return -EINVAL;
	} else {
		if (!fbdev_read_picture(var, &previous, &picture, &rotation))
			return -EINVAL;
		fbdev_draft_picture(fbdev, var, &picture, rotation);
	}
	return draft_pan(fbdev, var, &previous);
}

int fbdev_put_var(struct fbdev *fbdev, struct fb_var_screeninfo *var)
{
	struct fb_var_screeninfo granted;
	int error = fbdev_edit(fbdev);

	if (error)
		return error;
	error = draft_var(fbdev, var);
	describe_var(fbdev->display->fb, fbdev_draft(fbdev), &fbdev->draft, &granted);
	if (error) {
		fbdev_finish(fbdev, error);
	} else if ((var->activate & FB_ACTIVATE_MASK) == FB_ACTIVATE_NOW) {
		display_buffer_show_held(fbdev->display->buffer);
		error = fbdev_finish(fbdev, 0);
	} else {
		error = display_try(fbdev->display);
		fb_unlock(fbdev->display->fb);
	}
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
	fbdev_draft(fbdev)->blank_level = (uint32_t)level;
	return fbdev_finish(fbdev, 0);
}
