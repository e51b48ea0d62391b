/*
 * Prints how /dev/fb0 answers a series of ioctls, one line for each. It runs on Linux and on
 * Gauley, so that a panel can be compared with the driver that it imitates.
 */
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "tests/vm/guest/check.h"
#include "uapi/fbdev.h"

static int fb;
static struct fb_var_screeninfo own;

static void print_var(const struct fb_var_screeninfo *var)
{
	const struct fb_bitfield fields[] = { var->red, var->green, var->blue, var->transp };

	printf(" %ux%u at %u,%u of %ux%u, %u bpp,", var->xres, var->yres, var->xoffset,
	       var->yoffset, var->xres_virtual, var->yres_virtual, var->bits_per_pixel);
	for (size_t i = 0; i < ARRAY_SIZE(fields); i++)
		printf(" %u/%u", fields[i].length, fields[i].offset);
	printf(", grayscale %u, nonstd %u, rotate %u, %dx%d mm, %s pixel clock;", var->grayscale,
	       var->nonstd, var->rotate, (int)var->width, (int)var->height,
	       var->pixclock ? "a" : "no");
}

static void print_state(void)
{
	struct fb_var_screeninfo var;
	struct fb_fix_screeninfo fix;

	CHECK_OK(ioctl(fb, FBIOGET_VSCREENINFO, &var));
	CHECK_OK(ioctl(fb, FBIOGET_FSCREENINFO, &fix));
	printf(" then");
	print_var(&var);
	printf(" '%.16s', %u bytes, pitch %u, type %u, visual %u,", fix.id, fix.smem_len,
	       fix.line_length, fix.type, fix.visual);
	printf(" steps %u,%u,%u, capabilities %u\n", fix.xpanstep, fix.ypanstep, fix.ywrapstep,
	       fix.capabilities);
}

static void print_result(const char *name, long result)
{
	printf("%s: %s", name, result == -1 ? strerror(errno) : "ok");
}

static void ask(const char *name, unsigned int request, void *argument)
{
	print_result(name, ioctl(fb, (int)request, argument));
	print_state();
}

static void put(const char *name, struct fb_var_screeninfo var)
{
	int result = ioctl(fb, FBIOPUT_VSCREENINFO, &var);

	print_result(name, result);
	if (!result)
		print_var(&var);
	print_state();
}

/* Each of these starts from the display's own values, and changes some of them in `var`. */
#define PUT(...)                                    \
	do {                                        \
		struct fb_var_screeninfo var = own; \
		__VA_ARGS__;                        \
		put("put " #__VA_ARGS__, var);      \
	} while (0)
#define PAN(...)                                                 \
	do {                                                     \
		struct fb_var_screeninfo var = own;              \
		__VA_ARGS__;                                     \
		ask("pan " #__VA_ARGS__, FBIOPAN_DISPLAY, &var); \
	} while (0)

static void ask_for_formats(void)
{
	const struct fb_bitfield none = { 0 };

	PUT(var.bits_per_pixel = 16);
	PUT(var.bits_per_pixel = 8, var.red = var.green = var.blue = var.transp = none);
	PUT(var.bits_per_pixel = 16, var.red.offset = 11, var.red.length = var.blue.length = 5,
	    var.green.offset = 5, var.green.length = 6);
	PUT(var.bits_per_pixel = 64);
	PUT(var.red = own.blue, var.blue = own.red);
	PUT(var.transp.offset = 24, var.transp.length = 8);
	PUT(var.grayscale = 1);
	PUT(var.grayscale = V4L2_PIX_FMT_YUYV);
	PUT(var.nonstd = 1);
}

static void ask_for_sizes(void)
{
	PUT(var.xres += 8);
	PUT(var.yres_virtual *= 2);
	PUT(var.xres_virtual += 8);
	PUT(var.xres_virtual = var.yres_virtual = 0);
	PUT(var.xres = 4);
	PUT(var.xres = var.yres = 0);
	PUT(var.yoffset = 1);
	PUT(var.rotate = FB_ROTATE_CW);
	PUT(var.width = 50, var.pixclock = 1000);
	PUT(var.xres = 640, var.activate = FB_ACTIVATE_TEST);
	PUT(var.xres = var.xres_virtual = 640, var.yres = var.yres_virtual = 480);
	PAN(var.yoffset = 0);
	PAN(var.yoffset = 8);
	PUT(var.activate = FB_ACTIVATE_FORCE);
}

static void try_memory(void)
{
	struct fb_fix_screeninfo fix;
	uint32_t word = 0;

	CHECK_OK(ioctl(fb, FBIOGET_FSCREENINFO, &fix));
	print_result("map", (long)mmap(NULL, fix.smem_len, PROT_READ, MAP_SHARED, fb, 0));
	printf("\nread the end: %zd\n", pread(fb, &word, sizeof(word), fix.smem_len - 2));
	print_result("write past the end", pwrite(fb, &word, sizeof(word), fix.smem_len));
	print_state();
}

int main(void)
{
	uint32_t output = 0;

	fb = CHECK_OK(open("/dev/fb0", O_RDWR));
	ask("get", FBIOGET_VSCREENINFO, &own);
	PAN(var.yoffset = 0);
	PAN(var.yoffset = 1);
	PAN(var.xoffset = 1);
	PAN(var.vmode = FB_VMODE_YWRAP, var.yoffset = 1);
	ask("vsync", FBIO_WAITFORVSYNC, &output);
	ask("power down", FBIOBLANK, (void *)FB_BLANK_POWERDOWN);
	ask("no such level", FBIOBLANK, (void *)(FB_BLANK_POWERDOWN + 1));
	ask("unblank", FBIOBLANK, FB_BLANK_UNBLANK);
	ask_for_formats();
	ask_for_sizes();
	try_memory();
	return 0;
}
