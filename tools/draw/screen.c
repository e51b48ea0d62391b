/* Opens and maps /dev/fbN, and describes its buffer to kernel/pixel. */
#include "tools/draw/screen.h"

#include <ctype.h>
#include <err.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include "kernel/fbdev/format.h"
#include "kernel/pixel/tier.h"

#define BLANKS " \t\r\n"

long parse_number(const char *text, long limit)
{
	char *end;

	text += strspn(text, BLANKS);

	unsigned long number = strtoul(text, &end, 10);

	if (!isdigit(*text) || end[strspn(end, BLANKS)] || number > (unsigned long)limit)
		return -1;
	return (long)number;
}

void checked_ioctl(int fd, unsigned int request, const char *name, void *argument)
{
	if (ioctl(fd, (int)request, argument))
		err(1, "%s", name);
}

static const char *without_prefix(const char *text, const char *prefix)
{
	return strncasecmp(text, prefix, strlen(prefix)) ? text : text + strlen(prefix);
}

static void read_state(struct screen *screen)
{
	screen_request(screen, FBIOGET_VSCREENINFO, &screen->var);
	screen_request(screen, FBIOGET_FSCREENINFO, &screen->fix);
}

void screen_open(struct screen *screen, const char *device)
{
	char path[32];

	device = device ?: getenv("FRAMEBUFFER") ?: "0";

	long index = parse_number(without_prefix(without_prefix(device, "/dev/"), "fb"), INT_MAX);

	if (index < 0)
		errx(2, "'%s' is no display; write 1, fb1 or /dev/fb1", device);
	snprintf(screen->name, sizeof(screen->name), "fb%d", (int)index);
	snprintf(path, sizeof(path), "/dev/%s", screen->name);
	screen->fd = open(path, O_RDWR);
	if (screen->fd < 0)
		err(1, "cannot open %s (/proc/fb lists the displays)", path);
	read_state(screen);
}

bool screen_put(struct screen *screen, const struct fb_var_screeninfo *wanted)
{
	struct fb_var_screeninfo granted = *wanted;

	if (ioctl(screen->fd, FBIOPUT_VSCREENINFO, &granted))
		return false;
	read_state(screen);
	return true;
}

/* NULL for the initial palette, which kernel/pixel searches much faster. */
static const uint32_t *read_palette(struct screen *screen, const struct pixel_format *format)
{
	uint16_t red[PIXEL_PALETTE_SIZE], green[PIXEL_PALETTE_SIZE], blue[PIXEL_PALETTE_SIZE];
	unsigned int bits =
		MAX(screen->var.red.length, MAX(screen->var.green.length, screen->var.blue.length));
	struct fb_cmap cmap = {
		.len = 1U << MIN(bits, 8), .red = red, .green = green, .blue = blue
	};
	bool changed = false;

	if (screen->fix.visual != FB_VISUAL_PSEUDOCOLOR &&
	    screen->fix.visual != FB_VISUAL_DIRECTCOLOR)
		return NULL;
	screen_request(screen, FBIOGETCMAP, &cmap);
	pixel_initial_palette(format, screen->palette);
	for (uint32_t i = 0; i < cmap.len; i++) {
		uint32_t colour = BLACK | red[i] >> 8 << 16 | green[i] >> 8 << 8 | blue[i] >> 8;

		changed |= colour != (screen->palette[i] | BLACK);
		screen->palette[i] = colour;
	}
	return changed ? screen->palette : NULL;
}

struct surface screen_map(struct screen *screen)
{
	const struct fb_var_screeninfo *var = &screen->var;
	struct surface surface = { .box = { var->xoffset, var->yoffset, var->xres, var->yres } };
	void *base =
		mmap(NULL, screen->fix.smem_len, PROT_READ | PROT_WRITE, MAP_SHARED, screen->fd, 0);

	if (base == MAP_FAILED)
		err(1, "cannot map %s", screen->name);
	if (!fbdev_image_of_var(&surface.image, var, screen->fix.line_length, base))
		errx(1, "%s has a format that this program does not know", screen->name);
	surface.image.palette = read_palette(screen, &surface.image.format);
	pixel_select_tier(PIXEL_TIER_WORDS); /* good both on a processor and in an emulator */
	return surface;
}
