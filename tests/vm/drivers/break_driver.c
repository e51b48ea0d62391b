/*
 * Fault injection for testing the conformance checks. Only build/broken/gauley.elf links this file.
 * The kernel parameter `break=FAULT` breaks the first display's driver, mostly in ways that can be
 * seen only on the screen.
 */
#include "kernel/fb/fb.h"
#include "kernel/lib/cmdline.h"
#include "kernel/lib/init.h"

static const struct fb_dev_ops *original;
static struct fb_dev_ops broken;

static int unload_and_leak(struct fb_dev *dev, void __phys **base)
{
	return port_alloc(1) ? original->unload_buffer(dev, base) : -ENOMEM;
}

static int flush_and_leak(struct fb_dev *dev, struct fb_rect area)
{
	if (area.x && area.y && !port_alloc(1))
		return -ENOMEM;
	return original->flush_rect(dev, area);
}

/* Drops the last column, but only of a rectangle that does not touch the left edge. */
static int flush_too_narrow(struct fb_dev *dev, struct fb_rect area)
{
	area.width -= area.x && area.width > 1;
	return original->flush_rect(dev, area);
}

static int ignore_rect(struct fb_dev *dev, struct fb_rect area)
{
	return 0;
}

static int ignore_flush(struct fb_dev *dev)
{
	return 0;
}

static size_t no_ram(struct fb_dev *dev, const struct fb_mode_info *mode)
{
	return 0;
}

static int pan_by_rows_alone(struct fb_dev *dev, struct fb_pan pan)
{
	pan.x = 0;
	return original->pan(dev, pan);
}

static int set_custom_too_narrow(struct fb_dev *dev, const struct fb_packed_mode *mode)
{
	struct fb_packed_mode narrow = *mode;

	narrow.layer.width = MAX(narrow.layer.width, 32) - 16;
	return original->set_custom(dev, &narrow);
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

/* Imitates a VGA palette that was left in 6-bit mode. */
static int set_low_6_bits(struct fb_dev *dev, const uint32_t *colours)
{
	static uint32_t shown[FB_PALETTE_SIZE];

	for (size_t i = 0; i < FB_PALETTE_SIZE; i++)
		shown[i] = (colours[i] & 0x3f3f3f) << 2;
	return original->set_palette(dev, shown);
}

/* Makes the descriptions of modes 1 to 5 wrong. The card must have spare video memory. */
static void misdescribe(struct fb_mode_info **modes)
{
	modes[1]->layer_infos[0].format = FB_FORMAT_RGBA32;
	modes[2]->layer_infos[0].pitch += 64;
	modes[3]->layer_infos[0].offset = 2 * modes[3]->layer_infos[0].pitch + 12;
	modes[4]->layer_infos[0].format = FB_FORMAT_GRBA32;
	modes[4]->layer_infos[0].pitch += 4;
	modes[5]->layer_infos[0].format = FB_FORMAT_RGB565;
	modes[5]->layer_infos[0].stride = 2;
	for (size_t i = 2; i <= 4; i++)
		modes[i]->buffer_size += 64 * KIB;
}

static struct fb_mode_info *get_pitch_in_pixels(struct fb_dev *dev, size_t index)
{
	static struct fb_packed_mode mode;

	mode = fb_packed_mode(FB_FORMAT_BGRA32, (struct fb_size){ 640, 480 }, 0);
	mode.layer.pitch = 640;
	return index ? NULL : fb_packed_mode_info(&mode);
}

static int put_nothing(struct fb_dev *dev, size_t index)
{
	return 0;
}

/* Registers a second device, which the core rejects before it calls any other method. */
static void register_invalid(void)
{
	static struct fb_dev_ops ops;
	static struct fb_dev dev = { .name = "unfit", .ops = &ops };

	ops = *original;
	ops.get_mode_info = get_pitch_in_pixels;
	ops.put_mode_info = put_nothing;
	fb_dev_register(&dev);
}

static void break_driver(void)
{
	struct fb *fb = fb_get(0);

	original = fb->dev->ops;
	broken = *original;
	fb->dev->ops = &broken;
	if (cmdline_has("break", "register"))
		register_invalid();
	if (cmdline_has("break", "descriptions"))
		misdescribe(fb->modes);
	if (cmdline_has("break", "shows_stores"))
		fb->dev->shows_stores = true;
	if (cmdline_has("break", "leak"))
		broken.unload_buffer = unload_and_leak;
	if (cmdline_has("break", "rect_leak"))
		broken.flush_rect = flush_and_leak;
	if (cmdline_has("break", "ram_bytes"))
		broken.ram_bytes = no_ram;
	if (cmdline_has("break", "narrow_rect"))
		broken.flush_rect = flush_too_narrow;
	if (cmdline_has("break", "flush_rect"))
		broken.flush_rect = ignore_rect;
	if (cmdline_has("break", "flush_buffer"))
		broken.flush_buffer = ignore_flush;
	if (cmdline_has("break", "custom"))
		broken.set_custom = set_custom_too_narrow;
	if (cmdline_has("break", "pan"))
		broken.pan = ignore_pan;
	if (cmdline_has("break", "pan_x"))
		broken.pan = pan_by_rows_alone;
	if (cmdline_has("break", "palette"))
		broken.set_palette = ignore_palette;
	if (cmdline_has("break", "palette_bits"))
		broken.set_palette = set_low_6_bits;
	if (cmdline_has("break", "blank"))
		broken.blank = ignore_blank;
}
INITCALL(INIT_FALLBACK, break_driver);
