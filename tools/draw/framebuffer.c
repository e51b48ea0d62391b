/* Opens and maps /dev/fbN, and describes its buffer to kernel/pixel. */
#include "tools/draw/framebuffer.h"

#include <ctype.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "kernel/fbdev/format.h"
#include "kernel/pixel/tier.h"

#define BLANKS " \t\r\n"
#define MXCFB_SEND_UPDATE _IOW('F', 0x2e, struct mxcfb_update_data)

struct mxcfb_update_data {
	uint32_t top, left, width, height;
	uint32_t options[14];
};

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

static void read_state(struct framebuffer *fb)
{
	framebuffer_ioctl(fb, FBIOGET_VSCREENINFO, &fb->var);
	framebuffer_ioctl(fb, FBIOGET_FSCREENINFO, &fb->fix);
}

void framebuffer_open(struct framebuffer *fb, const char *device)
{
	char path[32];

	device = device ?: getenv("FRAMEBUFFER") ?: "0";

	long index = parse_number(without_prefix(without_prefix(device, "/dev/"), "fb"), INT_MAX);

	if (index < 0)
		errx(EXIT_USAGE, "'%s' is no display; write 1, fb1 or /dev/fb1", device);
	fb->number = (int)index;
	snprintf(fb->name, sizeof(fb->name), "fb%d", fb->number);
	snprintf(path, sizeof(path), "/dev/%s", fb->name);
	fb->fd = open(path, O_RDWR);
	if (fb->fd < 0)
		err(1, "cannot open %s (/proc/fb lists the displays)", path);
	read_state(fb);
}

bool framebuffer_is_panel(const struct framebuffer *fb)
{
	char path[64], stats[1024] = "";

	snprintf(path, sizeof(path), "/sys/fbdev/%s/stats", fb->name);

	int fd = open(path, O_RDONLY);

	if (fd < 0 || read(fd, stats, sizeof(stats) - 1) < 0)
		err(1, "%s", path);
	close(fd);
	return strstr(stats, "panel 1\n");
}

bool framebuffer_put(struct framebuffer *fb, const struct fb_var_screeninfo *wanted)
{
	struct fb_var_screeninfo granted = *wanted;

	if (ioctl(fb->fd, FBIOPUT_VSCREENINFO, &granted))
		return false;
	read_state(fb);
	return true;
}

/* Returns NULL if the palette is the initial one, which kernel/pixel searches much faster. */
static const uint32_t *read_palette(struct framebuffer *fb, const struct pixel_format *format)
{
	uint16_t red[PIXEL_PALETTE_SIZE], green[PIXEL_PALETTE_SIZE], blue[PIXEL_PALETTE_SIZE];
	unsigned int bits = MAX(fb->var.red.length, MAX(fb->var.green.length, fb->var.blue.length));
	struct fb_cmap cmap = {
		.len = 1U << MIN(bits, 8), .red = red, .green = green, .blue = blue
	};
	bool changed = false;

	if (fb->fix.visual != FB_VISUAL_PSEUDOCOLOR && fb->fix.visual != FB_VISUAL_DIRECTCOLOR)
		return NULL;
	framebuffer_ioctl(fb, FBIOGETCMAP, &cmap);
	pixel_initial_palette(format, fb->palette);
	for (uint32_t i = 0; i < cmap.len; i++) {
		uint32_t colour = BLACK | red[i] >> 8 << 16 | green[i] >> 8 << 8 | blue[i] >> 8;

		changed |= colour != (fb->palette[i] | BLACK);
		fb->palette[i] = colour;
	}
	return changed ? fb->palette : NULL;
}

struct surface framebuffer_map(struct framebuffer *fb)
{
	const struct fb_var_screeninfo *var = &fb->var;
	struct surface surface = { .box = { var->xoffset, var->yoffset, var->xres, var->yres } };
	void *base = mmap(NULL, fb->fix.smem_len, PROT_READ | PROT_WRITE, MAP_SHARED, fb->fd, 0);

	if (base == MAP_FAILED)
		err(1, "cannot map %s", fb->name);
	if (!fbdev_image_of_var(&surface.image, var, fb->fix.line_length, base))
		errx(1, "%s has a format that this program does not know", fb->name);
	surface.image.palette = read_palette(fb, &surface.image.format);
	pixel_select_tier(PIXEL_TIER_WORDS); /* fast both on a real CPU and in an emulator */
	return surface;
}

void framebuffer_flush(const struct framebuffer *fb)
{
	struct mxcfb_update_data update = { .width = fb->var.xres, .height = fb->var.yres };

	if (!strcmp(fb->fix.id, EPAPER_ID) && ioctl(fb->fd, MXCFB_SEND_UPDATE, &update) &&
	    errno != ENOTTY)
		err(1, "cannot update %s", fb->name);
	if (fsync(fb->fd))
		err(1, "%s", fb->name);
}
