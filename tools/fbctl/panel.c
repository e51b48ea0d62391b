/* The table of named panels, and the code that applies a panel to a device. */
#include "tools/fbctl/panel.h"

#include <ctype.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "tools/fbctl/formats.h"

#define TOUCHSCREEN_FILE "/sys/kernel/input/touchscreen"
#define ROUND_WIDTH 1024 /* a width for which no format needs padding */

/* docs/panels.md gives the Linux source of each entry. */
static const struct named_panel named_panels[] = {
	{ "ili9341", "240x320,format=rgb565,touch=4096x4096",
	  "SPI TFT (fbtft) with a resistive touch screen (ads7846)" },
	{ "ssd1306", "128x64,format=mono10", "monochrome OLED (ssd1307fb)" },
	{ "rpi-7inch", "800x480,format=rgb565,put=refuse,mm=154x86,touch=on",
	  "Raspberry Pi 7-inch touch screen (vc4)" },
	{ "artinchip-d211", "1024x600,format=argb8888,buffers=2,touch=on",
	  "ArtInChip D211 demo board (aicfb)" },
	{ "efi-macbook", "1440x900,format=xrgb8888,pitch=5888",
	  "padded EFI framebuffer of a MacBook Pro (efifb)" },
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

void export_panels(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(named_panels); i++)
		printf("panel %s %s %s\n", named_panels[i].name, named_panels[i].spec,
		       named_panels[i].description);
	for (size_t i = 0; nth_format_name(i); i++) {
		struct fb_var_screeninfo var = { 0 };

		choose_format(nth_format_name(i), &var);

		struct pixel_format format = pixel_format_of(&var);

		printf("format %s %u\n", nth_format_name(i),
		       (unsigned int)(8 * pixel_min_pitch(&format, 0, ROUND_WIDTH) / ROUND_WIDTH));
	}
}

static void set_touch(const struct framebuffer *fb, const struct panel *panel)
{
	int fd = open(TOUCHSCREEN_FILE, O_WRONLY);
	int written = panel->touch ? dprintf(fd, "on %d %u %u\n", fb->number,
					     panel->touch_range.width, panel->touch_range.height)
				   : dprintf(fd, "off %d\n", fb->number);

	if (written < 0)
		err(1, "cannot set up the touch screen in %s", TOUCHSCREEN_FILE);
	close(fd);
}

void set_panel(struct framebuffer *fb, const struct panel *panel)
{
	const struct fb_var_screeninfo *var = &panel->request.var;

	if (ioctl(fb->fd, FBIOPUT_PANEL, &panel->request))
		errx(1, "%s cannot be this panel of %ux%u: %s", fb->name, var->xres, var->yres,
		     errno == EINVAL   ? "try a smaller size, or a display with larger modes"
		     : errno == EBUSY  ? "end the program that has mapped it"
		     : errno == ENOMEM ? "give the machine more memory"
				       : strerror(errno));
	set_touch(fb, panel);
}
