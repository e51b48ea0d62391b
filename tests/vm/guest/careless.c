/*
 * careless BUG [touch]: draws a red 10 mm square on blue, with one of the bugs that docs/panels.md
 * lists, or with "none". The square is at (20, 10) or, with "touch", where the screen is touched.
 */
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/time.h>

#include "kernel/input/codes.h"
#include "tests/vm/guest/child.h"
#include "uapi/fbdev.h"

#define EVIOCGABS(axis) _IOR('E', 0x40 + (axis), struct input_absinfo)
#define SIDE_MM 10
#define SIDE_AT_100_DPI 39

static const char *chosen_bug;
static struct fb_var_screeninfo var;

static bool has(const char *bug)
{
	return !strcmp(bug, chosen_bug);
}

/* Requests two buffers, and also 16 bits per pixel for the "put" bug. */
static void set_up(int fb)
{
	struct fb_var_screeninfo wanted;

	CHECK_OK(ioctl(fb, FBIOGET_VSCREENINFO, &var));
	wanted = var;
	wanted.yres_virtual = 2 * var.yres;
	if (has("put")) {
		wanted.bits_per_pixel = 16;
		wanted.red = (struct fb_bitfield){ 11, 5, 0 };
		wanted.green = (struct fb_bitfield){ 5, 6, 0 };
		wanted.blue = (struct fb_bitfield){ 0, 5, 0 };
	}
	var = wanted;
	if (ioctl(fb, FBIOPUT_VSCREENINFO, &var) && has("refuse"))
		exit(1);
	CHECK_OK(ioctl(fb, FBIOGET_VSCREENINFO, &var));
	if (has("put")) {
		var.bits_per_pixel = wanted.bits_per_pixel;
		var.red = wanted.red;
		var.blue = wanted.blue;
	}
	if (has("format")) {
		var.red.offset = 16;
		var.blue.offset = 0;
	}
	var.yoffset = has("buffers") || var.yres_virtual > var.yres ? var.yres : 0;
}

static uint32_t pixel_on(int touchscreen, int code, uint32_t pixels)
{
	struct input_absinfo axis;

	CHECK_OK(ioctl(touchscreen, (int)EVIOCGABS(code), &axis));
	return has("touch") ? (uint32_t)axis.value : axis.value * pixels / (axis.maximum + 1);
}

static void wait_for_finger(uint32_t *x, uint32_t *y)
{
	int touchscreen = CHECK_OK(open("/dev/input/event0", O_RDONLY));
	struct {
		struct timeval time;
		uint16_t type, code;
		int32_t value;
	} event;

	dprintf(STDOUT_FILENO, "ready\n");
	do
		CHECK_EQ(read(touchscreen, &event, sizeof(event)), sizeof(event));
	while (event.type != EV_SYN);
	*x = pixel_on(touchscreen, ABS_X, var.xres);
	*y = pixel_on(touchscreen, ABS_Y, var.yres);
}

int main(int argc, char **argv)
{
	int fb = CHECK_OK(open("/dev/fb0", O_RDWR));
	struct fb_fix_screeninfo fix;
	uint32_t left = 20, top = 10;

	CHECK(argc > 1);
	chosen_bug = argv[1];
	set_up(fb);
	CHECK_OK(ioctl(fb, FBIOGET_FSCREENINFO, &fix));
	if (argc > 2)
		wait_for_finger(&left, &top);

	uint8_t *memory = mmap(NULL, fix.smem_len, PROT_READ | PROT_WRITE, MAP_SHARED, fb, 0);
	size_t bytes = var.bits_per_pixel / 8;
	size_t pitch = has("pitch") ? var.xres * bytes : fix.line_length;
	uint32_t side = has("mm") ? SIDE_AT_100_DPI : SIDE_MM * var.xres / var.width;

	CHECK(memory != MAP_FAILED);
	for (uint32_t y = 0; y < var.yres; y++) {
		for (uint32_t x = 0; x < var.xres; x++) {
			bool inside = x - left < side && y - top < side;
			struct fb_bitfield field = inside ? var.red : var.blue;
			uint32_t pixel = ((1U << field.length) - 1) << field.offset;

			memcpy(memory + (var.yoffset + y) * pitch + x * bytes, &pixel, bytes);
		}
	}
	if (var.yoffset)
		ioctl(fb, FBIOPAN_DISPLAY, &var);
	if (!has("refresh"))
		CHECK_OK(fsync(fb));
	return 0;
}
