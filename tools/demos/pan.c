/*
 * demo-pan: shows double buffering with FBIOPAN_DISPLAY. The virtual height is twice the visible
 * height. The program draws each frame in the hidden half, pans to it and waits for vsync, so a
 * half-drawn frame is never visible.
 */
#include <stdio.h>

#include "tools/demos/demo.h"

#define BUFFERS 2
#define SPEED_UNIT 640 /* ball speeds are in pixels per frame on a screen this wide */

static const uint32_t backdrop[] = { 0xff101830, 0xff304878 };

static const struct ball {
	uint32_t colour;
	int speed_x, speed_y, head_start;
} balls[] = {
	{ 0xffff5a5f, 5, 3, 0 },   { 0xffffb400, 3, 5, 140 }, { 0xff3ddc97, 7, 2, 310 },
	{ 0xff46a0ff, 2, 6, 470 }, { 0xffc878ff, 6, 4, 690 },
};

static void draw_ball(const struct scanline *scan, const struct ball *ball, long frame)
{
	int radius = MIN(scan->width, scan->height) / 10;
	long time = (frame + ball->head_start) * scan->width;
	int x = radius + triangle_wave(time * ball->speed_x / SPEED_UNIT, scan->width - 2 * radius);
	int y = radius +
		triangle_wave(time * ball->speed_y / SPEED_UNIT, scan->height - 2 * radius);

	draw_round_box(scan, box_around(x, y, radius), radius, ball->colour);
	draw_round_box(scan, box_around(x - radius / 3, y - radius / 3, radius / 4), radius / 4,
		       mix(ball->colour, WHITE, FULL / 2));
}

static void draw_frame(const struct scanline *scan, const void *context)
{
	long frame = *(const long *)context;
	struct box label = { 0, scan->height / 32, scan->width, scan->height / 16 };
	char text[64];

	pixel_fill(scan->row, gradient(backdrop, ARRAY_SIZE(backdrop), scan->y, scan->height),
		   scan->width);
	for (size_t i = 0; i < ARRAY_SIZE(balls); i++)
		draw_ball(scan, &balls[i], frame);
	if (scanline_crosses(scan, label)) {
		snprintf(text, sizeof(text), "frame %ld, buffer %ld", frame, (frame + 1) % BUFFERS);
		draw_text(scan, label, ALIGN_CENTRE, WHITE, text);
	}
}

int main(int argc, char **argv)
{
	static struct framebuffer fb;

	demo_start(&fb, "Bounces balls in two buffers, panning between them on vsync.", argc, argv);

	struct fb_var_screeninfo var = fb.var;
	uint32_t buffer_rows = ROUND_UP(var.yres, MAX(fb.fix.ypanstep, 1));

	var.yres_virtual = BUFFERS * buffer_rows;
	var.xoffset = var.yoffset = 0;
	demo_put(&fb, &var);

	struct surface hidden = framebuffer_map(&fb);

	for (long frame = 0; demo_should_draw(&fb, frame); frame++) {
		var.yoffset = (frame + 1) % BUFFERS * buffer_rows;
		hidden.box.y = var.yoffset;
		surface_paint(&hidden, draw_frame, &frame);
		framebuffer_ioctl(&fb, FBIOPAN_DISPLAY, &var);
		framebuffer_ioctl(&fb, FBIO_WAITFORVSYNC, NULL);
	}
	return 0;
}
