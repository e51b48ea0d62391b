/*
 * demo-planes: shows DRM's planes. A translucent card bounces over a background, and a cursor
 * follows it. Each image is drawn once. A frame is one atomic commit that only moves two planes.
 */
#include <err.h>
#include <errno.h>
#include <string.h>

#include "tools/demos/demo.h"
#include "tools/draw/kms.h"

#define CURSOR_SIDE 64
#define ARROW_ROWS 28
#define CURSOR_LAG_FRAMES 20
#define BLEND_COVERAGE 1 /* the colours are not premultiplied */

static struct kms kms;

static void draw_background(const struct scanline *scan, const void *context)
{
	static const uint32_t stops[] = { 0xff14183cU, 0xff7a3c78U, 0xffffb45aU };
	int unit = scan->height / 20;

	draw_box(scan, (struct box){ 0, 0, scan->width, scan->height },
		 gradient(stops, ARRAY_SIZE(stops), scan->y, scan->height));
	draw_text(scan, (struct box){ unit, unit, scan->width - unit, 2 * unit }, ALIGN_LEFT, WHITE,
		  "primary plane");
}

static void draw_overlay(const struct scanline *scan, const void *context)
{
	int unit = scan->height / 6;

	draw_round_box(scan, (struct box){ 0, 0, scan->width, scan->height }, unit, 0xa020c0d0U);
	draw_text(scan, (struct box){ 0, 2 * unit, scan->width, 2 * unit }, ALIGN_CENTRE, WHITE,
		  "overlay");
}

static void draw_arrow(const struct scanline *scan, const void *context)
{
	int width = scan->y < ARROW_ROWS * 2 / 3 ? scan->y + 1 : 2 * (ARROW_ROWS - scan->y);

	draw_box(scan, (struct box){ 0, 0, width, ARROW_ROWS }, BLACK);
	draw_box(scan, (struct box){ 1, 0, width - 3, ARROW_ROWS }, WHITE);
}

static struct kms_buffer paint(uint32_t width, uint32_t height, bool alpha, drawing_fn *drawing)
{
	struct kms_buffer buffer = kms_create_buffer(&kms, width, height, alpha);
	struct surface surface = { .box = { 0, 0, (int)width, (int)height } };

	pixel_image_init(&surface.image, alpha ? &pixel_argb8888 : &pixel_xrgb8888, width, height,
			 buffer.pixels);
	surface.image.planes[0].pitch_bytes = buffer.pitch_bytes;
	surface_paint(&surface, drawing, NULL);
	return buffer;
}

static struct kms_change change(uint32_t plane, const char *name, uint64_t value)
{
	return (struct kms_change){ plane, kms_property(&kms, plane, name, NULL), value };
}

static void commit(const struct kms_change *changes)
{
	errno = kms_commit(&kms, 0, changes);
	if (errno)
		err(1, "DRM_IOCTL_MODE_ATOMIC");
}

static void show(uint32_t plane, struct kms_buffer buffer)
{
	commit((struct kms_change[]){ change(plane, "FB_ID", buffer.fb_id),
				      change(plane, "CRTC_ID", kms.crtc),
				      change(plane, "SRC_W", buffer.width << 16),
				      change(plane, "SRC_H", buffer.height << 16),
				      change(plane, "CRTC_W", buffer.width),
				      change(plane, "CRTC_H", buffer.height),
				      change(plane, "pixel blend mode", BLEND_COVERAGE),
				      { 0 } });
}

/* A blocking commit returns at the next vertical blank, which paces the loop. */
static void animate(struct framebuffer *fb, uint32_t overlay, uint32_t cursor)
{
	int width = kms.mode.hdisplay, height = kms.mode.vdisplay, speed = width / 320 + 1;
	struct kms_change moves[] = { change(overlay, "CRTC_X", 0),
				      change(overlay, "CRTC_Y", 0),
				      change(cursor, "CRTC_X", 0),
				      change(cursor, "CRTC_Y", 0),
				      { 0 } };

	for (long frame = 0; demo_should_draw(fb, frame); frame++) {
		long ahead = (frame + CURSOR_LAG_FRAMES) * speed;

		/* The overlay goes partly off each edge. */
		moves[0].value = (uint64_t)(triangle_wave(2 * ahead, width) - width / 6);
		moves[1].value = (uint64_t)(triangle_wave(ahead, height) - height / 8);
		moves[2].value = (uint64_t)triangle_wave(2 * frame * speed, width);
		moves[3].value = (uint64_t)triangle_wave(frame * speed, height);
		commit(moves);
	}
}

int main(int argc, char **argv)
{
	static struct framebuffer fb;

	demo_start(&fb, "Moves an overlay and a cursor over a background, through DRM.", argc,
		   argv);
	kms_open(&kms, fb.number);

	uint32_t width = kms.mode.hdisplay, height = kms.mode.vdisplay;
	uint32_t overlay = kms_plane(&kms, KMS_OVERLAY), cursor = kms_plane(&kms, KMS_CURSOR);
	struct drm_mode_crtc crtc =
		kms_crtc(&kms, paint(width, height, false, draw_background).fb_id);

	KMS_CALL(&kms, MODE_SETCRTC, &crtc);
	show(overlay, paint(width / 3 + 1, height / 4 + 1, true, draw_overlay));
	show(cursor, paint(CURSOR_SIDE, CURSOR_SIDE, true, draw_arrow));
	animate(&fb, overlay, cursor);
	return 0;
}
