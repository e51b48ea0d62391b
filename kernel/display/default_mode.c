/* Setting a driver's mode by name for the default client: through sysfs, or for a host's window. */
#include "kernel/display/private.h"

int display_default_commit_mode(struct display *display, const struct fb_mode *mode)
{
	display_edit(display);
	return display_finish(display, display_default_use_mode(display, mode));
}

static bool is_pinned(const struct display *display)
{
	return display->buffer->mapped || display->default_client->scanout->mapped;
}

static int set_mode(struct display *display, const struct fb_mode_request *request)
{
	struct display_client *client = display->default_client;
	struct fb *fb = display->fb;
	struct fb_mode mode;
	int error = fb_find_mode(fb, request, &mode);

	if (error)
		return error;
	if (request->size.width &&
	    !fb_size_equal(fb_mode_size(fb_info_of(fb, &mode)), request->size))
		return -EINVAL;
	if (!display_client_is_owner(client))
		return -EBUSY;
	if (!fb_same_mode(fb, &mode, display_client_mode(client)))
		return is_pinned(display) ? -EBUSY : display_default_commit_mode(display, &mode);

	/* Setting the current mode always succeeds. It also resets the state, if it can. */
	if (!is_pinned(display))
		display_default_commit_mode(display, &mode);
	return client->lost ? -EIO : 0;
}

int display_set_mode(struct display *display, const struct fb_mode_request *request)
{
	int error = fb_lock_killable(display->fb);

	if (error)
		return error;
	error = set_mode(display, request);
	fb_unlock(display->fb);
	return error;
}

void display_default_follow_window(struct display *display, const struct fb_mode *mode)
{
	struct display_client *client = display->default_client;
	bool may_follow = display_client_is_owner(client) && !is_pinned(display) &&
			  !display_client_state(client)->output.fixed;

	if (may_follow && display_default_commit_mode(display, mode) == 0)
		return;
	fb_offer_mode(display->fb, mode);
	fb_keep_mode(display->fb, display_client_mode(client));
}
