/*
 * careless BUG [touch|swapped]: draws a red 10 mm square on blue, with one of the bugs that
 * docs/panels.md lists, or with "none". The square is at (20, 10), or else where the screen is
 * touched. "swapped" is the calibration for a touch screen with axes=swap+flipy.
 */
#include <fcntl.h>
#include <sys/ioctl.h>

#include "kernel/input/codes.h"
#include "tests/vm/guest/child.h"
#include "uapi/fbdev.h"

#define EVIOCGABS(axis) _IOR('E', 0x40 + (axis), struct input_absinfo)
#define MXCFB_SEND_UPDATE _IOW('F', 0x2e, uint32_t[18])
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
	if (has("smaller")) {
		wanted.xres /= 2;
		wanted.yres_virtual = var.yres;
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

/* These bugs all treat something optional as essential. */
static void insist(int fb, const struct fb_fix_screeninfo *fix)
{
	struct fb_var_screeninfo wrapped = { .yoffset = 1, .vmode = FB_VMODE_YWRAP };
	uint32_t output = 0;

	if ((has("pan") && ioctl(fb, FBIOPAN_DISPLAY, &var)) ||
	    (has("wrap") && ioctl(fb, FBIOPAN_DISPLAY, &wrapped)) ||
	    (has("vsync") && ioctl(fb, FBIO_WAITFORVSYNC, &output)) ||
	    (has("blank") && ioctl(fb, FBIOBLANK, FB_BLANK_UNBLANK)) ||
	    (has("timings") && !var.pixclock) || (has("id") && strcmp(fix->id, "mxsfb") != 0))
		exit(1);
}

static uint32_t pixel_on(int touchscreen, int code, uint32_t pixels, bool flipped)
{
	struct input_absinfo axis;

	CHECK_OK(ioctl(touchscreen, (int)EVIOCGABS(code), &axis));
	if (has("touch"))
		return (uint32_t)axis.value;
	if (has("range"))
		axis.minimum = 0;
	return (flipped ? axis.maximum - axis.value : axis.value - axis.minimum) * pixels /
	       (axis.maximum - axis.minimum + 1);
}

/* Reads one packet. Returns false if a bug makes the program miss the touch in it. */
static bool wait_for_finger(uint32_t *x, uint32_t *y, bool swapped)
{
	int touchscreen = CHECK_OK(open("/dev/input/event0", O_RDONLY));
	uint64_t axes = 0;
	struct {
		long seconds, microseconds;
		uint16_t type, code;
		int32_t value;
	} event;

	dprintf(STDOUT_FILENO, "ready\n");
	do {
		CHECK_EQ(read(touchscreen, &event, sizeof(event)), sizeof(event));
		axes |= event.type == EV_ABS ? 1ULL << event.code : 0;
	} while (event.type != EV_SYN || event.code != SYN_REPORT);
	*x = pixel_on(touchscreen, swapped ? ABS_Y : ABS_X, var.xres, swapped);
	*y = pixel_on(touchscreen, swapped ? ABS_X : ABS_Y, var.yres, false);
	return (!has("multi") || axes >> ABS_MT_SLOT) &&
	       (!has("slots") || (axes >> ABS_MT_TRACKING_ID & 1)) &&
	       (!has("pressure") || (axes >> ABS_PRESSURE & 1));
}

static uint32_t side_in_pixels(void)
{
	uint32_t width = has("virtual") ? var.xres_virtual : var.xres, side = 0;

	if (has("mm") || (!var.width && !has("zero-mm")))
		return SIDE_AT_100_DPI;
	while (side < width && (side + 1) * var.width <= SIDE_MM * width)
		side++;
	return side;
}

static uint32_t full(struct fb_bitfield field)
{
	return ((1U << field.length) - 1) << field.offset;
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
	insist(fb, &fix);
	if (argc > 2 && !wait_for_finger(&left, &top, !strcmp(argv[2], "swapped") && !has("axes")))
		return 0;

	uint8_t *memory = mmap(NULL, fix.smem_len, PROT_READ | PROT_WRITE, MAP_SHARED, fb, 0);
	size_t bytes = var.bits_per_pixel / 8;
	size_t pitch = has("pitch")    ? var.xres * bytes
		       : has("memory") ? fix.smem_len / var.yres_virtual
				       : fix.line_length;
	uint32_t side = side_in_pixels(), update[18] = { 0, 0, var.xres, var.yres };

	CHECK(memory != MAP_FAILED);
	for (uint32_t y = 0; y < var.yres; y++) {
		for (uint32_t x = 0; x < var.xres; x++) {
			bool inside = x - left < side && y - top < side;
			uint32_t pixel = full(inside ? var.red : var.blue);

			pixel |= has("alpha") ? 0 : full(var.transp);
			memcpy(memory + (var.yoffset + y) * pitch + x * bytes, &pixel, bytes);
		}
	}
	if (var.yoffset)
		ioctl(fb, FBIOPAN_DISPLAY, &var);
	if (!has("refresh"))
		CHECK_OK(fsync(fb));
	if (!has("epaper"))
		ioctl(fb, (int)MXCFB_SEND_UPDATE, update);
	return 0;
}
