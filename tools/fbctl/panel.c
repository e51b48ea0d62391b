/* The table of named panels, and the code that applies a panel to a device. */
#include "tools/fbctl/panel.h"

#include <ctype.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "kernel/input/touchscreen.h"

#define TOUCHSCREEN_FILE "/sys/kernel/input/touchscreen"
#define ENCODER_FILE "/sys/kernel/input/encoder"
#define BACKLIGHT_FILE "/sys/kernel/backlight"

/* docs/panels.md gives the source of each entry. */
static const struct named_panel named_panels[] = {
	{ "ili9341",
	  "240x320,format=rgb565,pan=off,vsync=off,timings=off,mm=0x0,id=fb_ili9341,"
	  "touch=4096x4096,protocol=single",
	  "SPI TFT (fbtft) with a resistive touch screen (ads7846)" },
	{ "ssd1306", "128x64,format=mono10,pan=off,vsync=off,timings=off,mm=0x0,id=Solomon SSD1307",
	  "monochrome OLED (ssd1307fb)" },
	{ "rpi-7inch",
	  "800x480,format=rgb565,put=drm,timings=off,mm=154x86,id=vc4drmfb,touch=on,pressure=off,"
	  "drm=on",
	  "Raspberry Pi 7-inch touch screen (vc4)" },
	{ "artinchip-d211", "1024x600,format=argb8888,buffers=2,pan=y,alpha=on,touch=on",
	  "ArtInChip D211 demo board (aicfb)" },
	{ "efi-macbook",
	  "1440x900,format=argb8888,pitch=5888,pan=off,vsync=off,blank=off,mm=none,id=EFI VGA",
	  "padded EFI framebuffer of a MacBook Pro (efifb)" },
	{ "remarkable1",
	  "1404x1872,format=rgb565,virtual=1408x3840,vsync=off,refresh=epaper,mm=none,"
	  "id=mxc_epdc_fb,touch=768x1024,axes=flipx+flipy",
	  "reMarkable 1 e-paper tablet (mxc_epdc_fb)" },
	{ "kindle-voyage",
	  "1072x1448,format=grey8,virtual=1088x6144,memory=6782976,vsync=off,refresh=epaper,"
	  "mm=none,id=mxc_epdc_fb,touch=on",
	  "Kindle Voyage e-reader (mxc_epdc_fb)" },
};

const struct named_panel *find_panel(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(named_panels); i++) {
		const char *ours = named_panels[i].name, *theirs = name;

		while (*ours && *ours == (*theirs == '_' ? '-' : tolower((uint8_t)*theirs))) {
			ours++;
			theirs++;
		}
		if (!*ours && !*theirs)
			return &named_panels[i];
	}
	return NULL;
}

void list_panels(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(named_panels); i++)
		printf("%-16s%s\n%-16s%s\n", named_panels[i].name, named_panels[i].description, "",
		       named_panels[i].spec);
}

static uint32_t flag_if(bool condition, uint32_t flag)
{
	return condition ? flag : 0;
}

PRINTF_LIKE(2) static void write_setting(const char *path, const char *format, ...)
{
	int fd = open(path, O_WRONLY);
	va_list arguments;

	va_start(arguments, format);
	if (fd < 0 || vdprintf(fd, format, arguments) < 0)
		err(1, "cannot set up the panel in %s", path);
	va_end(arguments);
	close(fd);
}

static void set_touch(const struct framebuffer *fb, const struct panel *panel)
{
	struct touch_range x = panel->touch_x, y = panel->touch_y;
	uint32_t flags = panel->axes | flag_if(panel->no_pressure, TOUCHSCREEN_NO_PRESSURE) |
			 flag_if(panel->protocol == PROTOCOL_A, TOUCHSCREEN_PROTOCOL_A) |
			 flag_if(panel->protocol == PROTOCOL_SINGLE, TOUCHSCREEN_SINGLE);

	if (panel->touch)
		write_setting(TOUCHSCREEN_FILE, "on %d %u %u %u %u %u\n", fb->number, x.count,
			      y.count, x.min, y.min, flags);
	else
		write_setting(TOUCHSCREEN_FILE, "off %d\n", fb->number);
}

static uint32_t flags_of(const struct panel *panel)
{
	return flag_if(panel->put == PUT_REFUSE, FB_PANEL_REFUSE_PUT) |
	       flag_if(panel->put == PUT_DRM, FB_PANEL_DRM_PUT) |
	       flag_if(panel->refresh == REFRESH_MANUAL, FB_PANEL_MANUAL_REFRESH) |
	       flag_if(panel->refresh == REFRESH_EPAPER, FB_PANEL_EPAPER) |
	       flag_if(panel->mm == MM_ZERO, FB_PANEL_ZERO_MM) |
	       flag_if(panel->mm == MM_NONE, FB_PANEL_UNKNOWN_MM) |
	       flag_if(panel->no_vsync, FB_PANEL_NO_VSYNC) |
	       flag_if(panel->no_blank, FB_PANEL_NO_BLANK) |
	       flag_if(panel->no_timings, FB_PANEL_NO_TIMINGS) |
	       flag_if(panel->alpha, FB_PANEL_ALPHA);
}

void set_panel(struct framebuffer *fb, const struct panel *panel)
{
	const struct fb_var_screeninfo *var = &panel->var;
	struct fb_panel_v2 request = {
		.panel = { *var, panel->pitch_bytes, panel->buffers, flags_of(panel) },
		.xres_virtual = panel->virtual_size.width,
		.yres_virtual = panel->virtual_size.height,
		.smem_len = panel->memory_bytes,
		.pan = panel->pan,
	};

	memcpy(request.id, panel->id, sizeof(request.id));
	if (ioctl(fb->fd, FBIOPUT_PANEL_V2, &request))
		errx(1, "%s cannot be this panel of %ux%u: %s", fb->name, var->xres, var->yres,
		     errno == EINVAL   ? "try a smaller size, or a display with larger modes"
		     : errno == EBUSY  ? "end the program that has mapped it"
		     : errno == ENOMEM ? "give the machine more memory"
				       : strerror(errno));
	set_touch(fb, panel);
	write_setting(ENCODER_FILE, "%s\n", panel->encoder ? "on" : "off");
	write_setting(BACKLIGHT_FILE, "%d %u %d\n", fb->number, panel->max_brightness,
		      panel->drm || panel->put == PUT_DRM);
}
