/* Pan, palette and blanking by the device. The driver hears only of what differs from before. */
#include "kernel/fb/private.h"

/* A device that keeps its own copy of the picture needs all of it again. */
static void changed(struct fb *fb)
{
	if (!fb->dev->shows_stores)
		fb_damage(fb, fb_rect_of(fb_mode_size(fb_current(fb))));
}

int fb_pan(struct fb *fb, struct fb_pan pan)
{
	struct fb_dev *dev = fb->dev;
	const struct fb_mode_info *mode = fb_current(fb);
	int error;

	if (!memcmp(&pan, &fb->setting.pan, sizeof(pan)))
		return 0;
	if (!dev->ops->pan || mode->layer_count != 1 || !mode->layer_infos[0].stride ||
	    fb_mode_is_text(mode))
		return -EOPNOTSUPP;
	error = fb_result(dev->ops->pan(dev, pan));
	if (error)
		return error;
	fb->setting.pan = pan;
	changed(fb);
	return 0;
}

int fb_unpan(struct fb *fb)
{
	return fb_pan(fb, (struct fb_pan){ 0, 0, (uint32_t)fb_current(fb)->layer_infos[0].pitch });
}

int fb_set_palette(struct fb *fb, const uint32_t *colours)
{
	struct fb_dev *dev = fb->dev;
	int error;

	if (!dev->ops->set_palette || !fb_mode_has_palette(fb_current(fb)))
		return -EOPNOTSUPP;
	if (!memcmp(colours, fb->setting.palette, sizeof(fb->setting.palette)))
		return 0;
	error = fb_result(dev->ops->set_palette(dev, colours));
	if (error)
		return error;
	memcpy(fb->setting.palette, colours, sizeof(fb->setting.palette));
	changed(fb);
	return 0;
}

int fb_blank(struct fb *fb, bool blank)
{
	struct fb_dev *dev = fb->dev;
	int error;

	if (blank == fb->setting.blanked)
		return 0;
	if (!dev->ops->blank)
		return -EOPNOTSUPP;
	error = fb_result(dev->ops->blank(dev, blank));
	if (error)
		return error;
	fb->setting.blanked = blank;
	changed(fb);
	return 0;
}
