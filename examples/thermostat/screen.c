/* Draws the thermostat on /dev/fb0. Each label is drawn again only when it changes. */
#include <err.h>
#include <fcntl.h>
#include <linux/fb.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <time.h>

#include "thermostat.h"

#define WIDTH 320
#define HEIGHT 240
#define TEXT_BYTES 24

enum colour {
	NAVY = 0x10a6,
	GREY = 0x9d17,
	WHITE = 0xffff,
	ORANGE = 0xfc68,
	RED = 0xf9e7
};

/* A glyph has five rows of three pixels, and each octal digit is one row. `*` is a degree sign. */
static const uint16_t glyphs[128] = {
	['0'] = 075557, ['1'] = 026227, ['2'] = 071747, ['3'] = 071717, ['4'] = 055711,
	['5'] = 074717, ['6'] = 074757, ['7'] = 071111, ['8'] = 075757, ['9'] = 075717,
	['A'] = 025755, ['D'] = 065556, ['E'] = 074647, ['F'] = 074644, ['G'] = 034553,
	['H'] = 055755, ['I'] = 072227, ['L'] = 044447, ['N'] = 065555, ['O'] = 025552,
	['R'] = 065655, ['S'] = 034216, ['T'] = 072222, ['U'] = 055557, ['-'] = 000700,
	[':'] = 002020, ['?'] = 061202, ['*'] = 075700,
};

/* A line of text, which is centred in its box. */
struct label {
	int x, y, width, scale;
	char text[TEXT_BYTES];
	enum colour colour;
};

static uint16_t *pixels;
static int pitch_pixels;

static void fill(int left, int top, int width, int height, enum colour colour)
{
	for (int y = top; y < top + height; y++)
		for (int x = left; x < left + width && x < WIDTH; x++)
			pixels[y * pitch_pixels + x] = colour;
}

static void set_label(struct label *label, enum colour colour, const char *text)
{
	int scale = label->scale, advance = 4 * scale;
	int length = (int)strnlen(text, label->width / advance);
	int x = label->x + (label->width - length * advance + scale) / 2;

	if (label->colour == colour && !strcmp(label->text, text))
		return;
	label->colour = colour;
	snprintf(label->text, sizeof(label->text), "%s", text);
	fill(label->x, label->y, label->width, 5 * scale, NAVY);
	for (int i = 0; i < length; i++, x += advance)
		for (int dot = 0; dot < 15; dot++)
			if (glyphs[(unsigned char)text[i]] >> (14 - dot) & 1)
				fill(x + dot % 3 * scale, label->y + dot / 3 * scale, scale, scale,
				     colour);
}

void screen_open(void)
{
	struct fb_var_screeninfo var;
	struct fb_fix_screeninfo fix;
	int fd = open("/dev/fb0", O_RDWR);

	if (ioctl(fd, FBIOGET_VSCREENINFO, &var) || ioctl(fd, FBIOGET_FSCREENINFO, &fix))
		err(1, "/dev/fb0");
	if (var.xres != WIDTH || var.yres != HEIGHT || var.bits_per_pixel != 16)
		errx(1, "the display is not %dx%d in RGB565", WIDTH, HEIGHT);
	pixels = mmap(NULL, fix.smem_len, PROT_WRITE, MAP_SHARED, fd, 0);
	if (pixels == MAP_FAILED)
		err(1, "cannot map /dev/fb0");
	pitch_pixels = fix.line_length / sizeof(*pixels);
	fill(0, 0, WIDTH, HEIGHT, NAVY);
	fill(12, 40, WIDTH - 24, 2, GREY);
}

void screen_show(const struct state *state)
{
	static struct label time_of_day = { .x = 12, .y = 14, .width = 60, .scale = 3 };
	static struct label outside = { .x = 152, .y = 14, .width = 156, .scale = 3 };
	static struct label room = { .y = 66, .width = WIDTH, .scale = 16 };
	static struct label heating = { .y = 160, .width = WIDTH, .scale = 3 };
	static struct label target = { .y = 196, .width = WIDTH, .scale = 5 };
	bool is_confirmed = state->setting == state->target;
	time_t now = time(NULL);
	char text[TEXT_BYTES];

	strftime(text, sizeof(text), "%H:%M", localtime(&now));
	set_label(&time_of_day, GREY, text);
	snprintf(text, sizeof(text), "OUTSIDE %d*", state->outside);
	set_label(&outside, state->is_online ? GREY : RED, state->is_online ? text : "OFFLINE");
	snprintf(text, sizeof(text), "%d*", state->room);
	set_label(&room, state->has_room ? WHITE : RED, state->has_room ? text : "--");
	set_label(&heating, ORANGE,
		  state->has_room && state->room < state->target ? "HEATING" : "");
	snprintf(text, sizeof(text), is_confirmed ? "TARGET %d*" : "SET %d* ?", state->setting);
	set_label(&target, is_confirmed ? GREY : ORANGE, text);
}
