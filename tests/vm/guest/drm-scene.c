/*
 * Shows a scene on /dev/dri/card0, and says "shown" after each of four steps. A line of input
 * starts the next. tests/vm/display/test_drm.py has the expected pictures.
 */
#include <err.h>
#include <poll.h>
#include <stdio.h>
#include <time.h>

#include "tools/draw/kms.h"

#define FLIPS 7
#define SIDE 32

static struct kms kms;

static struct kms_buffer fill(struct kms_buffer buffer, uint32_t colour)
{
	for (size_t i = 0; i < buffer.bytes / sizeof(colour); i++)
		((uint32_t *)buffer.pixels)[i] = colour;
	return buffer;
}

static struct kms_buffer screen_of(uint32_t colour)
{
	return fill(kms_create_buffer(&kms, kms.mode.hdisplay, kms.mode.vdisplay, false), colour);
}

static void end_step(void)
{
	puts("shown");
	fflush(stdout);
	getchar();
}

static void flip(uint32_t fb_id)
{
	static uint32_t last_sequence;
	struct drm_mode_crtc_page_flip request = { kms.crtc, fb_id, DRM_MODE_PAGE_FLIP_EVENT, 0,
						   fb_id };
	struct drm_event_vblank event;
	struct timespec now;

	KMS_CALL(&kms, MODE_PAGE_FLIP, &request);
	poll(&(struct pollfd){ .fd = kms.fd, .events = POLLIN }, 1, -1);
	event = kms_read_event(&kms);
	clock_gettime(CLOCK_MONOTONIC, &now);
	if (event.user_data != fb_id || event.sequence <= last_sequence ||
	    event.tv_sec > (uint32_t)now.tv_sec)
		errx(1, "the event of a flip is wrong");
	last_sequence = event.sequence;
}

/* These are the ioctls whose arguments differ for a 32-bit program. */
static void print_version_and_wait(void)
{
	char name[16] = "";
	union drm_wait_vblank first = { .request.type = _DRM_VBLANK_RELATIVE }, second = { 0 };

	KMS_CALL(&kms, VERSION,
		 &(struct drm_version){ .name_len = sizeof(name) - 1, .name = (uintptr_t)name });
	KMS_CALL(&kms, WAIT_VBLANK, &first);
	second.request.sequence = first.reply.sequence + 2;
	KMS_CALL(&kms, WAIT_VBLANK, &second);
	printf("%s %u %ld\n", name, second.reply.sequence - first.reply.sequence,
	       (second.reply.tval_sec - first.reply.tval_sec) * 1000000 + second.reply.tval_usec -
		       first.reply.tval_usec);
}

static void add_overlay_and_cursor(void)
{
	struct drm_mode_set_plane overlay = {
		.plane_id = kms_plane(&kms, KMS_OVERLAY),
		.crtc_id = kms.crtc,
		.fb_id = fill(kms_create_buffer(&kms, SIDE, SIDE, false), 0xffffff).fb_id,
		.crtc_x = -SIDE,
		.crtc_y = SIDE,
		.crtc_w = 3 * SIDE,
		.crtc_h = 2 * SIDE,
		.src_w = SIDE << 16,
		.src_h = SIDE << 16,
	};
	struct drm_mode_cursor cursor = {
		.flags = DRM_MODE_CURSOR_BO | DRM_MODE_CURSOR_MOVE,
		.crtc_id = kms.crtc,
		.x = kms.mode.hdisplay - SIDE / 2,
		.y = -SIDE / 2,
		.width = SIDE,
		.height = SIDE,
		.handle = fill(kms_create_buffer(&kms, SIDE, SIDE, true), 0xffff00ff).handle,
	};

	KMS_CALL(&kms, MODE_SETPLANE, &overlay);
	KMS_CALL(&kms, MODE_CURSOR, &cursor);
}

int main(void)
{
	kms_open(&kms, 0);

	struct kms_buffer screens[] = { screen_of(0xff0000), screen_of(0x00ff00) };
	struct drm_mode_crtc crtc = kms_crtc(&kms, screens[0].fb_id);

	KMS_CALL(&kms, MODE_SETCRTC, &crtc);
	print_version_and_wait();
	end_step();
	for (int i = 1; i <= FLIPS; i++)
		flip(screens[i % 2].fb_id);
	end_step();
	add_overlay_and_cursor();
	end_step();
	fill(screens[FLIPS % 2], 0x0000ff);
	end_step();
	return 0;
}
