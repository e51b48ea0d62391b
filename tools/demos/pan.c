/*
 * Double buffering. The virtual screen is twice as tall as the visible one. Each frame is drawn in
 * the hidden half, panned to, and waited for, so no frame is ever seen half drawn.
 */
#include <stdio.h>

#include "tools/demos/demo.h"

#define BUFFERS 2
#define SPEED_UNIT 640 /* a ball's speeds are in pixels a frame on a screen this wide */

static const uint32_t backdrop[] = { 0xff101830, 0xff304878 };

static const struct ball {
	uint32_t colour;
	int speed_x, speed_y, head_start;
} balls[] = {
	{ 0xffff5a5f, 5, 3, 0 },   { 0xffffb400, 3, 5, 140 }, { 0xff3ddc97, 7, 2, 310 },
	{ 0xff46a0ff, 2, 6, 470 }, { 0xffc878ff, 6, 4, 690 },
};

static void draw_ball(const struct canvas *canvas, const struct ball *ball, long frame)
{
	int radius = MIN(canvas->width, canvas->height) / 10;
	long time = (frame + ball->head_start) * canvas->width;
	int x = radius + to_and_fro(time * ball->speed_x / SPEED_UNIT, canvas->width - 2 * radius);
	int y = radius + to_and_fro(time * ball->speed_y / SPEED_UNIT, canvas->height - 2 * radius);

	draw_round_box(canvas, box_around(x, y, radius), radius, ball->colour);
	draw_round_box(canvas, box_around(x - radius / 3, y - radius / 3, radius / 4), radius / 4,
		       mix(ball->colour, WHITE, FULL / 2));
}

static void draw_frame(const struct canvas *canvas, const void *context)
{
	long frame = *(const long *)context;
	struct box label = { 0, canvas->height / 32, canvas->width, canvas->height / 16 };
	char text[64];

	pixel_fill(canvas->row, gradient(backdrop, ARRAY_SIZE(backdrop), canvas->y, canvas->height),
		   canvas->width);
	for (size_t i = 0; i < ARRAY_SIZE(balls); i++)
		draw_ball(canvas, &balls[i], frame);
	if (canvas_crosses(canvas, label)) {
		snprintf(text, sizeof(text), "frame %ld, buffer %ld", frame, (frame + 1) % BUFFERS);
		draw_text(canvas, label, ALIGN_CENTRE, WHITE, text);
	}
}

int main(int argc, char **argv)
{
	static struct screen screen;

	demo_start(&screen, "Bounces balls in two buffers, panning between them on vsync.", argc,
		   argv);

	struct fb_var_screeninfo var = screen.var;
	uint32_t buffer_rows = ROUND_UP(var.yres, screen.fix.ypanstep);

	var.yres_virtual = BUFFERS * buffer_rows;
	var.xoffset = var.yoffset = 0;
	demo_put(&screen, &var);

	struct surface hidden = screen_map(&screen);

	for (long frame = 0; demo_wants(&screen, frame); frame++) {
		var.yoffset = (frame + 1) % BUFFERS * buffer_rows;
		hidden.box.y = var.yoffset;
		surface_paint(&hidden, draw_frame, &frame);
		screen_request(&screen, FBIOPAN_DISPLAY, &var);
		screen_request(&screen, FBIO_WAITFORVSYNC, NULL);
	}
	return 0;
}
