/* Helpers for programs that draw on /dev/fbN. On failure, they exit with a message. */
#pragma once

#include "tools/draw/surface.h"
#include "uapi/fbdev.h"

#define EXIT_USAGE 2
#define EPAPER_ID "mxc_epdc_fb"

struct framebuffer {
	char name[16]; /* "fb0" */
	int number, fd;
	struct fb_var_screeninfo var;
	struct fb_fix_screeninfo fix;
	uint32_t palette[PIXEL_PALETTE_SIZE];
};

/* `device` is "1", "fb1" or "/dev/fb1". NULL selects $FRAMEBUFFER, or fb0 if that is not set. */
void framebuffer_open(struct framebuffer *fb, const char *device);

/* Returns true if `fbctl panel` has fixed the device's format and size. */
bool framebuffer_is_panel(const struct framebuffer *fb);

/* Requests another format or size. Returns false and sets errno if the kernel refuses. */
bool framebuffer_put(struct framebuffer *fb, const struct fb_var_screeninfo *wanted);

/* Maps the framebuffer and returns its visible area. It does not work in text modes. */
struct surface framebuffer_map(struct framebuffer *fb);

/* Shows what has been drawn, also on a panel that must be flushed or has EPAPER_ID. */
void framebuffer_flush(const struct framebuffer *fb);

#define framebuffer_ioctl(fb, request, argument) \
	checked_ioctl((fb)->fd, request, #request, argument)
void checked_ioctl(int fd, unsigned int request, const char *name, void *argument);

/* Parses a decimal number of at most `limit`, with optional blanks around it. Returns -1 if bad. */
long parse_number(const char *text, long limit);
