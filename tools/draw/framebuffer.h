/* /dev/fbN for programs that draw. On failure, these end the program with a message. */
#pragma once

#include "tools/draw/surface.h"
#include "uapi/fbdev.h"

#define EXIT_USAGE 2

struct framebuffer {
	char name[16]; /* "fb0" */
	int number, fd;
	struct fb_var_screeninfo var;
	struct fb_fix_screeninfo fix;
	uint32_t palette[PIXEL_PALETTE_SIZE];
};

/* The device is written "1", "fb1" or "/dev/fb1". NULL means $FRAMEBUFFER, or else the first. */
void framebuffer_open(struct framebuffer *fb, const char *device);

/* Whether `fbctl panel` has fixed its format and size. */
bool framebuffer_is_panel(const struct framebuffer *fb);

/* Asks for another format or size. False, with errno set, if that is refused. */
bool framebuffer_put(struct framebuffer *fb, const struct fb_var_screeninfo *wanted);

/* Maps the buffer and returns the part that shows. Not for text modes. */
struct surface framebuffer_map(struct framebuffer *fb);

#define framebuffer_request(fb, request, argument) \
	checked_ioctl((fb)->fd, request, #request, argument)
void checked_ioctl(int fd, unsigned int request, const char *name, void *argument);

/* A decimal number up to `limit` with nothing after it but blanks, or -1. */
long parse_number(const char *text, long limit);
