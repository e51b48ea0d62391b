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

static int flush_and_leak(struct fb_dev *dev, struct fb_rect area)
{
	if (area.x && area.y && !port_alloc(1))
		return -ENOMEM;
	return sound->flush_rect(dev, area);
}

/* Only a rectangle that stands clear of the left edge loses its last column. */
static int flush_too_narrow(struct fb_dev *dev, struct fb_rect area)
{
	area.width -= area.x && area.width > 1;
	return sound->flush_rect(dev, area);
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
	return sound->pan(dev, pan);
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

/* As VGA's palette does unless it is told to take 8 bits. */
static int set_low_6_bits(struct fb_dev *dev, const uint32_t *colours)
{
	static uint32_t shown[FB_PALETTE_SIZE];

	for (size_t i = 0; i < FB_PALETTE_SIZE; i++)
		shown[i] = (colours[i] & 0x3f3f3f) << 2;
	return sound->set_palette(dev, shown);
}

/* Modes 1 to 5 no longer say what the device does. The card must have memory to spare. */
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

/* A second device, which the core refuses before it calls any other method. */
static void register_unfit(void)
{
	static struct fb_dev_ops ops;
	static struct fb_dev dev = { .name = "unfit", .ops = &ops };

	ops = *sound;
	ops.get_mode_info = get_pitch_in_pixels;
	ops.put_mode_info = put_nothing;
	fb_dev_register(&dev);
}

static void break_driver(void)
{
	struct fb *fb = fb_get(0);

	sound = fb->dev->ops;
	broken = *sound;
	fb->dev->ops = &broken;
	if (cmdline_has("break", "register"))
		register_unfit();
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
