/* /sys/class/graphics/fbN and /proc/fb, as Linux has them. A write acts like the matching ioctl. */
#include "kernel/fb/parse.h"
#include "kernel/fs/kernfs.h"
#include "sysfs/sysfs.h"

static const struct fbdev *registered[FB_DEV_LIMIT]; /* by sysfs_add_graphics() */

static const struct fb *device_of(const struct fbdev *fbdev)
{
	return display_device(fbdev->display);
}

static struct fb_var_screeninfo var_of(struct fbdev *fbdev)
{
	struct fb_var_screeninfo var;

	fbdev_get_var(fbdev, &var);
	return var;
}

static int parse_field(const char *text, size_t bytes, uint32_t *field)
{
	uint64_t number;

	if (parse_u64(text, bytes, &number) || number > UINT32_MAX)
		return -EINVAL;
	*field = (uint32_t)number;
	return 0;
}

static int show_name(void *context, struct text *text)
{
	text_printf(text, "%s\n", fbdev_name(context));
	return 0;
}

static int show_depth(void *context, struct text *text)
{
	text_printf(text, "%u\n", var_of(context).bits_per_pixel);
	return 0;
}

/* Asks for the depth's default format, whatever the present one is. */
static int store_depth(void *context, const char *text, size_t bytes)
{
	struct fb_var_screeninfo var = var_of(context);
	int error = parse_field(text, bytes, &var.bits_per_pixel);

	var.red = var.green = var.blue = var.transp = (struct fb_bitfield){ 0 };
	var.grayscale = var.nonstd = 0;
	return error ? error : fbdev_put_var(context, &var);
}

static int show_virtual_size(void *context, struct text *text)
{
	struct fb_var_screeninfo var = var_of(context);

	text_printf(text, "%u,%u\n", var.xres_virtual, var.yres_virtual);
	return 0;
}

/* Accepts Linux's W,H and also WxH. */
static int store_virtual_size(void *context, const char *text, size_t bytes)
{
	struct fb_var_screeninfo var = var_of(context);
	struct fb_mode_request request = { 0 };

	if (fb_parse_pair(text, bytes, &request.size.width, &request.size.height) &&
	    (fb_parse_size(text, bytes, &request) || request.depth))
		return -EINVAL;
	var.xres_virtual = request.size.width;
	var.yres_virtual = request.size.height;
	return fbdev_put_var(context, &var);
}

static int show_stride(void *context, struct text *text)
{
	struct fb_fix_screeninfo fix;

	fbdev_get_fix(context, &fix);
	text_printf(text, "%u\n", fix.line_length);
	return 0;
}

static bool listed_before(const struct fb *fb, size_t index, struct fb_size size)
{
	for (size_t i = 0; i < index; i++)
		if (!fb_mode_is_text(fb->modes[i]) &&
		    fb_size_equal(fb_mode_size(fb->modes[i]), size))
			return true;
	return false;
}

/* Programs take the first line as the current size, so that one is listed first. */
static int show_modes(void *context, struct text *text)
{
	const struct fb *fb = device_of(context);
	struct fb_var_screeninfo var = var_of(context);

	text_printf(text, "U:%ux%up-%u\n", var.xres, var.yres, FB_REFRESH_HZ);
	for (size_t i = 0; i < fb->mode_count; i++) {
		struct fb_size size = fb_mode_size(fb->modes[i]);

		if (!fb_mode_is_text(fb->modes[i]) && !listed_before(fb, i, size) &&
		    !fb_size_equal(size, (struct fb_size){ var.xres, var.yres }))
			text_printf(text, "U:%ux%up-%u\n", size.width, size.height, FB_REFRESH_HZ);
	}
	return 0;
}

static int show_pan(void *context, struct text *text)
{
	struct fb_var_screeninfo var = var_of(context);

	text_printf(text, "%u,%u\n", var.xoffset, var.yoffset);
	return 0;
}

static int store_pan(void *context, const char *text, size_t bytes)
{
	uint32_t x, y;
	int error = fb_parse_pair(text, bytes, &x, &y);

	return error ? error : fbdev_pan(context, x, y, var_of(context).vmode & FB_VMODE_YWRAP);
}

static int show_rotate(void *context, struct text *text)
{
	text_printf(text, "%u\n", var_of(context).rotate);
	return 0;
}

static int store_rotate(void *context, const char *text, size_t bytes)
{
	struct fb_var_screeninfo var = var_of(context);
	int error = parse_field(text, bytes, &var.rotate);

	return error ? error : fbdev_put_var(context, &var);
}

static int show_blank(void *context, struct text *text)
{
	struct display *display = ((struct fbdev *)context)->display;

	text_printf(text, "%u\n",
		    display_client_state(display_default_client(display))->output.blank_level);
	return 0;
}

static int store_blank(void *context, const char *text, size_t bytes)
{
	uint64_t level;
	int error = parse_u64(text, bytes, &level);

	return error ? error : fbdev_blank(context, level);
}

static int show_numbers(void *context, struct text *text)
{
	text_printf(text, "%u:%u\n", FBDEV_MAJOR, device_of(context)->number);
	return 0;
}

static int show_event(void *context, struct text *text)
{
	unsigned int number = device_of(context)->number;

	text_printf(text, "MAJOR=%u\nMINOR=%u\nDEVNAME=fb%u\n", FBDEV_MAJOR, number, number);
	return 0;
}

static const struct attribute attributes[] = {
	{ "dev", show_numbers, NULL },
	{ "uevent", show_event, NULL },
	{ "name", show_name, NULL },
	{ "bits_per_pixel", show_depth, store_depth },
	{ "virtual_size", show_virtual_size, store_virtual_size },
	{ "stride", show_stride, NULL },
	{ "modes", show_modes, NULL },
	{ "pan", show_pan, store_pan },
	{ "rotate", show_rotate, store_rotate },
	{ "blank", show_blank, store_blank },
};

/*
 * As on Linux, /sys/class has only a link to the directory. Xorg accepts a device only if it has a
 * link to a bus, and that is not the PCI bus.
 */
int sysfs_add_graphics(struct fbdev *fbdev)
{
	unsigned int number = device_of(fbdev)->number;
	char dir[SYSFS_PATH_BYTES];

	snprintf(dir, sizeof(dir), "/sys/devices/virtual/graphics/fb%u", number);
	if (kernfs_add_attributes(dir, attributes, ARRAY_SIZE(attributes), fbdev) ||
	    sysfs_link("/sys/bus/platform", "%s/device/subsystem", dir) ||
	    sysfs_link("/sys/class/graphics", "%s/subsystem", dir) ||
	    sysfs_add_char_device(dir, FBDEV_MAJOR, number) ||
	    sysfs_link(dir, "/sys/class/graphics/fb%u", number)) {
		kernfs_remove(dir);
		return -ENOMEM;
	}
	registered[number] = fbdev;
	return 0;
}

static int show_devices(void *context, struct text *text)
{
	for (unsigned int number = 0; number < FB_DEV_LIMIT; number++) {
		const struct fb *fb = fb_get(number);
		const struct fbdev *fbdev = registered[number];

		if (fb)
			text_printf(text, "%u %s\n", number,
				    fbdev ? fbdev_name(fbdev) : fb->dev->name);
	}
	return 0;
}

int sysfs_add_lists(void)
{
	static const struct attribute list = { "fb", show_devices, NULL };
	int error = kernfs_add_dir("/sys/fbdev");

	if (!error)
		error = kernfs_add_dir("/sys/bus/platform");
	if (!error)
		error = kernfs_add_dir("/sys/class/graphics");
	if (!error)
		error = kernfs_add_dir("/sys/devices/virtual/graphics");
	return error ? error : kernfs_add_attributes("/proc", &list, 1, NULL);
}
