/* The start-up and exit code that all demos share. */
#include "tools/demos/demo.h"

#include <err.h>
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long frame_count = LONG_MAX;
static struct fb_var_screeninfo original;
static volatile sig_atomic_t interrupted;

static void interrupt(int number)
{
	interrupted = true;
}

void demo_start(struct framebuffer *fb, const char *summary, int argc, char **argv)
{
	bool has_device = argc >= 3 && !strcmp(argv[1], "-d");
	int first = has_device ? 3 : 1;

	if (argc > first)
		frame_count = parse_number(argv[first], INT_MAX);
	if (argc > first + 1 || frame_count < 0) {
		bool asked = !strcmp(argv[first], "--help") || !strcmp(argv[first], "-h");

		fprintf(asked ? stdout : stderr,
			"Usage: %s [-d DEVICE] [FRAMES]\n%s\nWithout FRAMES, it runs until "
			"Ctrl-C.\n",
			program_invocation_short_name, summary);
		exit(asked ? 0 : 2);
	}
	framebuffer_open(fb, has_device ? argv[2] : NULL);
	if (fb->fix.type == FB_TYPE_TEXT)
		errx(1, "%s is in a text mode; try `fbctl mode 0`", fb->name);
	original = fb->var;
	signal(SIGINT, interrupt);
	signal(SIGTERM, interrupt);
}

void demo_put(struct framebuffer *fb, const struct fb_var_screeninfo *var)
{
	bool granted = framebuffer_put(fb, var);

	/* A panel may accept the ioctl and change nothing, so check the result. */
	if (framebuffer_is_panel(fb) && (!granted || fb->var.yres_virtual < var->yres_virtual ||
					 fb->var.bits_per_pixel != var->bits_per_pixel ||
					 fb->var.transp.length != var->transp.length))
		errx(1,
		     "the panel lacks the buffers or the format for this; `fbctl mode 0` ends it");
	if (!granted)
		err(1, "cannot set up %s at %ux%u", fb->name, var->xres, var->yres);
}

bool demo_should_draw(struct framebuffer *fb, long frame)
{
	if (interrupted)
		demo_put(fb, &original);
	return !interrupted && frame < frame_count;
}

int triangle_wave(long time, int range)
{
	return range > 0 ? range - (int)labs(time % (2L * range) - range) : 0;
}
