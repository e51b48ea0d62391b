/*
 * Linked into build/broken/gauley.elf alone. `break=FAULT` on the command line turns the first
 * display's driver into a broken one, mostly in ways that only the screen gives away.
 */
#include "kernel/fb/fb.h"
#include "kernel/lib/cmdline.h"
#include "kernel/lib/init.h"

static const struct fb_dev_ops *sound;
static struct fb_dev_ops broken;

static int unload_and_leak(struct fb_dev *dev, void __phys **base)
{
	return port_alloc(1) ? sound->unload_buffer(dev, base) : -ENOMEM;
}

static int flush_too_narrow(struct fb_dev *dev, struct fb_rect area)
{
	area.width = 1;
	return sound->flush_rect(dev, area);
}

static int set_custom_too_narrow(struct fb_dev *dev, const struct fb_packed_mode *mode)
{
	struct fb_packed_mode narrow = *mode;

	narrow.layer.width = MAX(narrow.layer.width, 32) - 16;
	return sound->set_custom(dev, &narrow);
}

static int ignore_pan(struct fb_dev *dev, struct fb_pan pan)
{
	return 0;
}

static int ignore_blank(struct fb_dev *dev, bool blank)
{
	return 0;
}

static int ignore_palette(struct fb_dev *dev, const uint32_t *colours)
{
	return 0;
}

static void break_driver(void)
{
	struct fb *fb = fb_get(0);

	sound = fb->dev->ops;
	broken = *sound;
	fb->dev->ops = &broken;
	if (cmdline_has("break", "leak"))
		broken.unload_buffer = unload_and_leak;
	if (cmdline_has("break", "colour_order"))
		fb->modes[1]->layer_infos[0].format = FB_FORMAT_RGBA32;
	if (cmdline_has("break", "flush_rect"))
		broken.flush_rect = flush_too_narrow;
	if (cmdline_has("break", "custom"))
		broken.set_custom = set_custom_too_narrow;
	if (cmdline_has("break", "pan"))
		broken.pan = ignore_pan;
	if (cmdline_has("break", "palette"))
		broken.set_palette = ignore_palette;
	if (cmdline_has("break", "blank"))
		broken.blank = ignore_blank;
}
INITCALL(INIT_FALLBACK, break_driver);
