/*
 * fbdev's settings are what programs have asked for, in their own terms, so that they can read it
 * back. An ioctl changes a pending copy of them and of the display's state, and the two are then
 * committed or dropped together.
 */
#include "kernel/fbdev/private.h"

void fbdev_reset_settings(struct fbdev_settings *settings, unsigned int resets)
{
	if (resets & (DISPLAY_RESET_FRAMEBUFFER | DISPLAY_RESET_MODE))
		settings->label = (struct fbdev_label){ 0 };
	if (resets & (DISPLAY_RESET_FRAMEBUFFER | DISPLAY_RESET_PLANES)) {
		display_framebuffer_put(&settings->layers.replaced);
		memset(&settings->layers, 0, sizeof(settings->layers));
	}
	if (resets & DISPLAY_RESET_PLANES)
		aicfb_reset_colour(&settings->colour);
}

/* sysfs and the console also commit to the default client. */
static void observe_commit(void *context, unsigned int resets)
{
	struct fbdev *fbdev = context;

	fbdev->var_is_valid = false;
	fbdev_reset_settings(&fbdev->settings, resets);
}

void fbdev_start(struct fbdev *fbdev)
{
	if (fbdev->started)
		return;
	fbdev->started = true;
	aicfb_reset_colour(&fbdev->settings.colour);
	display_default_observe(fbdev->display, observe_commit, fbdev);
}

void fbdev_destroy(struct fbdev *fbdev)
{
	display_default_observe(fbdev->display, NULL, NULL);
	display_framebuffer_put(&fbdev->settings.layers.replaced);
	port_free(fbdev);
}

int fbdev_edit(struct fbdev *fbdev)
{
	int error = fb_lock_killable(display_device(fbdev->display));

	if (error)
		return error;
	fbdev_start(fbdev);
	display_edit(fbdev->display);
	fbdev->pending = fbdev->settings;
	display_framebuffer_get(&fbdev->pending.layers.replaced);
	return 0;
}

int fbdev_finish(struct fbdev *fbdev, unsigned int flags, int error)
{
	struct display *display = fbdev->display;

	if (error) {
		display_finish(display, error);
	} else {
		aicfb_update_blending(fbdev);
		error = display_default_commit(display, flags);
	}
	if (error || (flags & DISPLAY_COMMIT_TEST_ONLY)) {
		display_framebuffer_put(&fbdev->pending.layers.replaced);
	} else {
		display_framebuffer_put(&fbdev->settings.layers.replaced);
		fbdev->settings = fbdev->pending;
	}
	fb_unlock(display_device(display));
	return error;
}

int aicfb_finish(struct fbdev *fbdev, int error)
{
	error = fbdev_finish(fbdev, 0, !error && fbdev_geometry(fbdev)->text ? -EINVAL : error);
	if (!error)
		display_notify(fbdev->display, DISPLAY_WRITTEN);
	return error;
}
