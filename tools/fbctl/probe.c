/*
 * `fbctl probe`: finds the panel that imitates the display and input devices that it runs on. It
 * works on Linux too, and only asks for a test or for the state that the display already has.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "kernel/input/codes.h"
#include "kernel/input/touchscreen.h"
#include "tools/fbctl/panel.h"

#define EVIOCGPROP(bytes) _IOC(_IOC_READ, 'E', 0x09, bytes)
#define EVIOCGBIT(type, bytes) _IOC(_IOC_READ, 'E', 0x20 + (type), bytes)
#define EVIOCGABS(axis) _IOR('E', 0x40 + (axis), struct input_absinfo)
#define KDGETMODE 0x4b3b
#define KD_GRAPHICS 1
#define BTN_TOOL_PEN 0x140
#define BTN_TOOL_FINGER 0x145
#define SIZE_STEP 8 /* some drivers round the width to a multiple of this */

static bool is_gauley(void)
{
	return !access("/sys/fbdev", F_OK);
}

/* Linux's console redraws itself after any PUT or unblank, unless it is in graphics mode. */
static bool console_may_redraw(void)
{
	int fd = is_gauley() ? -1 : open("/dev/tty0", O_RDONLY | O_NOCTTY), mode = 0;

	if (fd >= 0) {
		ioctl(fd, KDGETMODE, &mode);
		close(fd);
	}
	return !is_gauley() && mode != KD_GRAPHICS;
}

/* Returns a copy of the framebuffer, or NULL if there is no memory or the driver has no read. */
static uint8_t *save_pixels(const struct framebuffer *fb)
{
	uint8_t *pixels = malloc(fb->fix.smem_len);

	if (pixels && pread(fb->fd, pixels, fb->fix.smem_len, 0) == (ssize_t)fb->fix.smem_len)
		return pixels;
	free(pixels);
	return NULL;
}

static void restore_pixels(const struct framebuffer *fb, uint8_t *saved)
{
	uint8_t *now = saved ? save_pixels(fb) : NULL;

	if (now && memcmp(now, saved, fb->fix.smem_len) != 0 &&
	    pwrite(fb->fd, saved, fb->fix.smem_len, 0) < 0)
		warn("cannot restore the pixels of %s", fb->name);
	free(now);
	free(saved);
}

static bool test_put(const struct framebuffer *fb, struct fb_var_screeninfo *var)
{
	var->activate = FB_ACTIVATE_TEST;
	return !ioctl(fb->fd, FBIOPUT_VSCREENINFO, var);
}

static uint8_t probe_put(const struct framebuffer *fb)
{
	const struct fb_var_screeninfo *own = &fb->var;
	struct fb_var_screeninfo smaller = *own, larger = *own;

	smaller.xres = smaller.xres_virtual = own->xres - MIN(SIZE_STEP, own->xres / 2);
	larger.xres = larger.xres_virtual = own->xres_virtual + SIZE_STEP;

	bool takes_smaller = test_put(fb, &smaller), takes_larger = test_put(fb, &larger);

	if (!takes_smaller)
		return PUT_REFUSE;
	if (smaller.xres == own->xres)
		return takes_larger ? PUT_IGNORE : PUT_REFUSE;
	if (!takes_larger && smaller.xres_virtual == own->xres_virtual)
		return PUT_DRM;
	warnx("this driver can change its size, which a panel cannot; put=ignore is nearest");
	return PUT_IGNORE;
}

/* A driver with no pan method refuses even the offsets that it has. */
static uint8_t probe_pan(const struct framebuffer *fb, const struct panel *panel)
{
	bool xy_is_default = panel->put == PUT_DRM || panel->refresh == REFRESH_EPAPER;
	struct fb_var_screeninfo var = fb->var;

	if (ioctl(fb->fd, FBIOPAN_DISPLAY, &var) && errno == EINVAL)
		return FB_PANEL_PAN_OFF;
	if (MAX(fb->fix.xpanstep, fb->fix.ypanstep) > 1)
		warnx("this driver pans in steps of %u,%u, and a panel in steps of 1",
		      fb->fix.xpanstep, fb->fix.ypanstep);
	if (panel->pan == FB_PANEL_PAN_OFF || (panel->pan == FB_PANEL_PAN_XY && xy_is_default))
		return FB_PANEL_PAN_ON;
	return panel->pan;
}

static long read_number(const char *path, long max)
{
	int fd = open(path, O_RDONLY);
	char text[16] = "";

	if (fd < 0 || read(fd, text, sizeof(text) - 1) < 0)
		err(1, "%s", path);
	close(fd);
	return parse_number(text, max);
}

/*
 * Gauley tells its blank level, so that can be set again. Linux does not. There, DRM's drivers are
 * known to blank, and any other is asked to unblank.
 */
static bool can_blank(const struct framebuffer *fb, const struct panel *panel)
{
	unsigned long level = FB_BLANK_UNBLANK;
	char path[64];

	if (is_gauley()) {
		snprintf(path, sizeof(path), "/sys/class/graphics/%s/blank", fb->name);
		level = (unsigned long)read_number(path, FB_BLANK_POWERDOWN);
	} else if (panel->put == PUT_DRM) {
		return true;
	}
	return !ioctl(fb->fd, FBIOBLANK, level) || errno != EINVAL;
}

static bool has_vsync(const struct framebuffer *fb)
{
	uint32_t output = 0;

	return !ioctl(fb->fd, FBIO_WAITFORVSYNC, &output) || (errno != ENOTTY && errno != EINVAL);
}

static bool has(const uint8_t *bits, unsigned int code)
{
	return bits[code / 8] >> code % 8 & 1;
}

static bool read_range(int fd, unsigned int axis, struct touch_range *range)
{
	struct input_absinfo info;

	if (ioctl(fd, (int)EVIOCGABS(axis), &info) || info.minimum < 0 ||
	    info.maximum <= info.minimum || info.maximum >= TOUCHSCREEN_VALUES)
		return false;
	*range = (struct touch_range){ info.minimum, info.maximum - info.minimum + 1 };
	return true;
}

/* Unlike a mouse or a scroll wheel on a keyboard, it has one relative axis and nothing else. */
static bool is_encoder(int fd)
{
	uint32_t types = 0, axes = 0;

	ioctl(fd, (int)EVIOCGBIT(EV_SYN, sizeof(types)), &types);
	ioctl(fd, (int)EVIOCGBIT(EV_REL, sizeof(axes)), &axes);
	if (types != (BIT(EV_SYN) | BIT(EV_REL)) || __builtin_popcount(axes) != 1)
		return false;
	if (axes != BIT(REL_X))
		warnx("this encoder reports relative axis %d, and a panel's reports REL_X",
		      __builtin_ctz(axes));
	return true;
}

/* Leaves the panel as it is if the device is something else, such as a touchpad or a pen. */
static void probe_touch(int fd, struct panel *panel)
{
	uint8_t keys[KEY_COUNT / 8] = { 0 }, axes[ABS_COUNT / 8] = { 0 }, properties[8] = { 0 };
	struct touch_range x, y;

	ioctl(fd, (int)EVIOCGBIT(EV_KEY, sizeof(keys)), keys);
	ioctl(fd, (int)EVIOCGBIT(EV_ABS, sizeof(axes)), axes);
	ioctl(fd, (int)EVIOCGPROP(sizeof(properties)), properties);

	bool is_multi = has(axes, ABS_MT_POSITION_X);
	bool is_pointer = has(keys, BTN_LEFT) || has(keys, BTN_TOOL_FINGER);

	if (!is_multi && (!has(axes, ABS_X) || !has(keys, BTN_TOUCH) || has(keys, BTN_TOOL_PEN)))
		return;
	if (is_pointer && !has(properties, INPUT_PROP_DIRECT))
		return;
	panel->touch = true;
	panel->protocol = has(axes, ABS_MT_SLOT) ? PROTOCOL_B
			  : is_multi		 ? PROTOCOL_A
						 : PROTOCOL_SINGLE;
	panel->no_pressure = !has(axes, ABS_PRESSURE) && !has(axes, ABS_MT_PRESSURE);
	if (!read_range(fd, is_multi ? ABS_MT_POSITION_X : ABS_X, &x) ||
	    !read_range(fd, is_multi ? ABS_MT_POSITION_Y : ABS_Y, &y)) {
		warnx("the touch screen's range is not within 0 to 65535, so the panel has pixels");
	} else if (x.min || y.min || x.count != panel->var.xres || y.count != panel->var.yres) {
		panel->touch_x = x;
		panel->touch_y = y;
	}
}

static void probe_inputs(struct panel *panel)
{
	const char *denied = NULL;
	glob_t found;

	if (glob("/dev/input/event*", 0, NULL, &found))
		return;
	for (size_t i = 0; i < found.gl_pathc; i++) {
		int fd = open(found.gl_pathv[i], O_RDONLY | O_NONBLOCK);

		if (fd < 0) {
			denied = errno == EACCES ? found.gl_pathv[i] : denied;
			continue;
		}
		if (!panel->touch)
			probe_touch(fd, panel);
		panel->encoder |= is_encoder(fd);
		close(fd);
	}
	if (denied && !panel->touch)
		warnx("cannot open %s, which may be a touch screen; run this as root", denied);
	globfree(&found);
}

/* Returns the highest brightness of the first backlight, or 0 if there is none. */
static uint32_t probe_backlight(void)
{
	glob_t found;
	long max;

	if (glob("/sys/class/backlight/*/max_brightness", 0, NULL, &found))
		return 0;
	max = read_number(found.gl_pathv[0], INT32_MAX);
	if (strcmp(found.gl_pathv[0], "/sys/class/backlight/backlight/max_brightness") != 0)
		warnx("a panel's backlight is /sys/class/backlight/backlight, but this one has %s",
		      found.gl_pathv[0]);
	globfree(&found);
	return (uint32_t)MAX(max, 0);
}

struct panel probe_panel(const struct framebuffer *fb)
{
	struct panel panel = panel_of_screeninfo(&fb->var, &fb->fix);
	uint8_t *pixels = console_may_redraw() ? save_pixels(fb) : NULL;

	panel.put = probe_put(fb);
	panel.no_blank = !can_blank(fb, &panel);
	restore_pixels(fb, pixels);
	panel.pan = probe_pan(fb, &panel); /* this also undoes a pan by the console */
	panel.no_vsync = !has_vsync(fb);
	panel.drm = panel.put == PUT_DRM && !access("/dev/dri", F_OK);
	probe_inputs(&panel);
	panel.max_brightness = probe_backlight();
	return panel;
}
