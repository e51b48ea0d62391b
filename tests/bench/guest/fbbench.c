/*
 * The benchmark's one program, the same under Linux and Gauley. It draws a first pixel on /dev/fb0
 * and says "ready"; then it carries out each line "COMMAND A B" and says "done". The host keeps the
 * time and checks the screen.
 */
#include <err.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "uapi/fbdev.h"

#define KDSETMODE 0x4B3A
#define KD_GRAPHICS 1
#define FIRST_PIXEL 0xFF8040
#define SQUARE_SIDE 64
#define SQUARE_CORNER 128
#define PALETTE_SIZE 256
#define READINGS_IN_A_TICK 10000 /* at most, of a clock that is fine enough to count */

static int fb;
static struct fb_var_screeninfo var;
static struct fb_fix_screeninfo fix;
static uint8_t *screen;
static uint8_t *frame;
static size_t frame_bytes, mapped_bytes;

static void request(unsigned int number, void *argument)
{
	if (ioctl(fb, number, argument))
		err(1, "ioctl %#x", number);
}

static void sync_screen(void)
{
	if (fsync(fb))
		err(1, "fsync");
}

static void map_screen(void)
{
	request(FBIOGET_VSCREENINFO, &var);
	request(FBIOGET_FSCREENINFO, &fix);
	frame_bytes = (size_t)fix.line_length * var.yres;
	if (var.grayscale == V4L2_PIX_FMT_NV12)
		frame_bytes += frame_bytes / 2;
	mapped_bytes = var.yres_virtual / var.yres * frame_bytes;
	screen = mmap(NULL, mapped_bytes, PROT_READ | PROT_WRITE, MAP_SHARED, fb, 0);
	if (screen == MAP_FAILED)
		err(1, "mmap");
}

/* Plain 64-bit stores, whatever the compiler and the C library would prefer. */
static void fill_bytes(uint8_t *start, size_t bytes, uint64_t pattern)
{
	volatile uint64_t *words = (volatile uint64_t *)start;

#pragma GCC unroll 8
	for (size_t i = 0; i < bytes / sizeof(*words); i++)
		words[i] = pattern;
}

/* Each frame of a run differs from the one before, and the last is `pattern`. */
static uint64_t vary(uint64_t pattern, uint64_t frames_left)
{
	return pattern ^ (frames_left % 2 * 0x2020202020202020);
}

static void fill_frames(uint64_t count, uint64_t pattern)
{
	while (count--) {
		fill_bytes(screen, frame_bytes, vary(pattern, count));
		sync_screen();
	}
}

static void fill_squares(uint64_t count, uint64_t pattern)
{
	while (count--) {
		for (size_t y = SQUARE_CORNER; y < SQUARE_CORNER + SQUARE_SIDE; y++)
			fill_bytes(screen + y * fix.line_length + SQUARE_CORNER * sizeof(uint32_t),
				   SQUARE_SIDE * sizeof(uint32_t), vary(pattern, count));
		sync_screen();
	}
}

/* Each frame is drawn in the page that is not shown. */
static void flip_frames(uint64_t count, uint64_t pattern)
{
	while (count--) {
		var.yoffset = var.yoffset ? 0 : var.yres;
		fill_bytes(screen + (size_t)var.yoffset * fix.line_length, frame_bytes,
			   vary(pattern, count));
		request(FBIOPAN_DISPLAY, &var);
	}
}

/* Gives every entry the pattern's colour, one call for each. */
static void set_palettes(uint64_t count, uint64_t pattern)
{
	while (count--) {
		uint64_t colour = vary(pattern, count);
		uint16_t red = colour >> 8 & 0xFF00, green = colour & 0xFF00, blue = colour << 8;

		for (uint32_t i = 0; i < PALETTE_SIZE; i++)
			request(FBIOPUTCMAP, &(struct fb_cmap){ i, 1, &red, &green, &blue, NULL });
		sync_screen();
	}
}

static void prepare_frame(uint64_t unused, uint64_t pattern)
{
	free(frame);
	frame = malloc(frame_bytes);
	if (!frame)
		err(1, "malloc");
	fill_bytes(frame, frame_bytes, pattern);
}

static void write_frames(uint64_t count, uint64_t unused)
{
	while (count--)
		if (pwrite(fb, frame, frame_bytes, 0) != (ssize_t)frame_bytes)
			err(1, "write");
}

static void query(uint64_t count, uint64_t unused)
{
	struct fb_var_screeninfo answer = { 0 };

	while (count--)
		request(FBIOGET_VSCREENINFO, &answer);
	if (answer.xres != var.xres || answer.yres != var.yres)
		errx(1, "wrong answer");
}

static void read_clock(uint64_t count, uint64_t unused)
{
	struct timespec start, now = { 0 };

	clock_gettime(CLOCK_MONOTONIC, &start);
	for (uint64_t i = 0; i < count; i++)
		if (clock_gettime(CLOCK_MONOTONIC, &now))
			err(1, "clock_gettime");
	if (count >= READINGS_IN_A_TICK && memcmp(&start, &now, sizeof(now)) == 0)
		errx(1, "the clock stands still");
}

static void store_pixel(uint64_t unused, uint64_t colour)
{
	*(volatile uint32_t *)screen = colour;
}

static void put(struct fb_var_screeninfo wanted)
{
	munmap(screen, mapped_bytes);
	request(FBIOPUT_VSCREENINFO, &wanted);
	map_screen();
}

static void set_format(uint64_t bits_per_pixel, uint64_t fourcc)
{
	put((struct fb_var_screeninfo){ .xres = var.xres,
					.yres = var.yres,
					.bits_per_pixel = bits_per_pixel,
					.grayscale = fourcc });
}

static void set_pages(uint64_t count, uint64_t unused)
{
	var.yres_virtual = count * var.yres;
	put(var);
}

static const struct {
	const char *name;
	void (*run)(uint64_t a, uint64_t b);
} commands[] = {
	{ "fill", fill_frames },     { "square", fill_squares }, { "prepare", prepare_frame },
	{ "write", write_frames },   { "query", query },	 { "store", store_pixel },
	{ "format", set_format },    { "pages", set_pages },	 { "flip", flip_frames },
	{ "palette", set_palettes }, { "clock", read_clock },
};

static void obey(const char *name, uint64_t a, uint64_t b)
{
	for (size_t i = 0; i < sizeof(commands) / sizeof(commands[0]); i++) {
		if (strcmp(name, commands[i].name) == 0) {
			commands[i].run(a, b);
			return;
		}
	}
	errx(1, "unknown command %s", name);
}

int main(void)
{
	char name[16];
	uint64_t a, b;

	/* Keeps Linux's console and its blinking cursor off the screen. */
	ioctl(open("/dev/tty0", O_RDWR | O_NOCTTY), KDSETMODE, KD_GRAPHICS);
	fb = open("/dev/fb0", O_RDWR);
	if (fb < 0)
		err(1, "/dev/fb0");
	map_screen();
	store_pixel(0, FIRST_PIXEL);
	sync_screen();
	dprintf(STDOUT_FILENO, "ready\n");
	while (scanf("%15s %" SCNu64 " %" SCNu64, name, &a, &b) == 3) {
		obey(name, a, b);
		dprintf(STDOUT_FILENO, "done\n");
	}
	return 0;
}
