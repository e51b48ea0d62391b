/* The core's wrappers for a driver's optional methods that act on a loaded buffer. */
#include "kernel/fb/private.h"

/* A device that needs flushes may hold its own copy of the image, so all of it must be resent. */
static void damage_all(struct fb *fb)
{
	fb->stats.updates++;
	if (!fb->dev->shows_stores)
		fb_damage(fb, FB_EVERYWHERE);
}

int fb_pan(struct fb *fb, struct fb_pan pan)
{
	struct fb_dev *dev = fb->dev;
	int error;

	if (!memcmp(&pan, &fb->pan, sizeof(pan)))
		return 0;
	error = dev->ops->pan ? fb_result(dev->ops->pan(dev, pan)) : -EOPNOTSUPP;
	if (error)
		return error;
	fb->pan = pan;
	damage_all(fb);
	return 0;
}

int fb_blank(struct fb *fb, bool blank)
{
	struct fb_dev *dev = fb->dev;
	int error;

	if (blank == fb->blanked)
		return 0;
	error = dev->ops->blank ? fb_result(dev->ops->blank(dev, blank)) : -EOPNOTSUPP;
	if (error)
		return error;
	fb->blanked = blank;
	damage_all(fb);
	return 0;
}

int fb_set_scanout(struct fb *fb, const void *memory)
{
	struct fb_dev *dev = fb->dev;
	int error;

	if (memory == fb->scanout)
		return 0;
	error = dev->ops->set_scanout ? fb_result(dev->ops->set_scanout(dev, memory)) : -EOPNOTSUPP;
	if (error)
		return error;
	if (!memory || !fb->scanout)
		damage_all(fb);
	fb->stats.updates++;
	fb->scanout = memory;
	return 0;
}

int fb_set_palette(struct fb *fb, const uint32_t *colours)
{
	struct fb_dev *dev = fb->dev;
	int error;

	if (!dev->ops->set_palette || !fb_mode_has_palette(fb_current(fb)) ||
	    !memcmp(colours, fb->palette, sizeof(fb->palette)))
		return 0;
	error = fb_result(dev->ops->set_palette(dev, colours));
	if (error)
		return error;
	memcpy(fb->palette, colours, sizeof(fb->palette));
	damage_all(fb);
	return 0;
}

int fb_wait_vsync(struct fb *fb)
{
	struct fb_dev *dev = fb->dev;

	return dev->ops->wait_vsync ? fb_result(dev->ops->wait_vsync(dev)) : -EOPNOTSUPP;
}
