/*
 * What every request that changes something goes through: it edits a draft of the display's state
 * and of our notes, and both are then committed or abandoned together.
 */
#include "kernel/fbdev/private.h"

void fbdev_catch_up(struct fbdev_notes *notes, const struct display_state *state)
{
	bool new_picture = notes->pictures != state->pictures;
	bool uncovered = notes->uncovered != state->uncovered;

	if (new_picture || notes->modes != state->modes)
		notes->label = (struct fbdev_label){ 0 };
	if (new_picture || uncovered)
		memset(&notes->layers, 0, sizeof(notes->layers));
	if (uncovered)
		aicfb_reset_colour(&notes->colour);
	notes->pictures = state->pictures;
	notes->uncovered = state->uncovered;
	notes->modes = state->modes;
}

const struct fbdev_notes *fbdev_notes(struct fbdev *fbdev)
{
	fbdev_catch_up(&fbdev->notes, fbdev_state(fbdev));
	return &fbdev->notes;
}

int fbdev_edit(struct fbdev *fbdev)
{
	int error = fb_lock_killable(fbdev->display->fb);

	if (error)
		return error;
	display_edit(fbdev->display);
	fbdev->draft = *fbdev_notes(fbdev);
	return 0;
}

int fbdev_finish(struct fbdev *fbdev, int error)
{
	aicfb_translate_colour(&fbdev->draft, fbdev_draft(fbdev));
	error = display_finish(fbdev->display, error);
	if (!error)
		fbdev->notes = fbdev->draft;
	fb_unlock(fbdev->display->fb);
	return error;
}

int aicfb_finish(struct fbdev *fbdev, int error)
{
	error = fbdev_finish(fbdev, !error && fbdev_state(fbdev)->picture.text ? -EINVAL : error);
	if (!error)
		display_tell(fbdev->display, DISPLAY_WRITTEN);
	return error;
}
