/*
 * The benchmark's DRM program, the same under Linux and Gauley. It sets a mode and says "ready";
 * then it carries out each line "COMMAND COUNT PATTERN" and says "done", as fbbench does.
 */
#include <err.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "tools/draw/kms.h"

#define SQUARE_SIDE 64
#define SQUARE_CORNER 128

static struct kms kms;
static struct kms_buffer screens[2], cursor;
static size_t shown;

static void fill_rows(const struct kms_buffer *buffer, struct drm_clip_rect area, uint64_t pattern)
{
	for (size_t y = area.y1; y < area.y2; y++) {
		volatile uint64_t *row = (void *)((char *)buffer->pixels + y * buffer->pitch_bytes);

		for (size_t x = area.x1 / 2; x < area.x2 / 2; x++)
			row[x] = pattern;
	}
}

static struct drm_clip_rect all_of(const struct kms_buffer *buffer)
{
	return (struct drm_clip_rect){ 0, 0, (uint16_t)buffer->width, (uint16_t)buffer->height };
}

/* A driver that scans the buffer out by itself may answer ENOSYS. */
static void update(struct drm_clip_rect area, uint64_t pattern)
{
	struct drm_mode_fb_dirty_cmd dirty = { screens[shown].fb_id, 0, 0, 1, KMS_POINTER(&area) };

	fill_rows(&screens[shown], area, pattern);
	errno = kms_try(kms.fd, DRM_IOCTL_MODE_DIRTYFB, &dirty);
	if (errno && errno != ENOSYS)
		err(1, "DRM_IOCTL_MODE_DIRTYFB");
}

static void fill(uint64_t pattern)
{
	update(all_of(&screens[shown]), pattern);
}

static void square(uint64_t pattern)
{
	update((struct drm_clip_rect){ SQUARE_CORNER, SQUARE_CORNER, SQUARE_CORNER + SQUARE_SIDE,
				       SQUARE_CORNER + SQUARE_SIDE },
	       pattern);
}

static void flip(uint64_t pattern)
{
	shown = !shown;
	fill_rows(&screens[shown], all_of(&screens[shown]), pattern);
	KMS_CALL(&kms, MODE_PAGE_FLIP,
		 &(struct drm_mode_crtc_page_flip){ kms.crtc, screens[shown].fb_id,
						    DRM_MODE_PAGE_FLIP_EVENT, 0, 0 });
	kms_read_event(&kms);
}

/* The cursor jumps between two places that do not overlap. */
static void move(uint64_t pattern)
{
	static struct drm_mode_cursor request;

	request.flags = request.handle ? DRM_MODE_CURSOR_MOVE : DRM_MODE_CURSOR_BO;
	request.crtc_id = kms.crtc;
	request.handle = cursor.handle;
	request.width = request.height = SQUARE_SIDE;
	request.x = request.y = request.x == 300 ? 400 : 300;
	KMS_CALL(&kms, MODE_CURSOR, &request);
}

static void move_and_wait(uint64_t pattern)
{
	move(pattern);
	KMS_CALL(&kms, WAIT_VBLANK,
		 &(union drm_wait_vblank){ .request = { _DRM_VBLANK_RELATIVE, 2, 0 } });
}

int main(void)
{
	static const struct {
		const char *name;
		void (*run)(uint64_t pattern);
	} commands[] = { { "fill", fill },
			 { "square", square },
			 { "flip", flip },
			 { "move", move },
			 { "move-and-wait", move_and_wait } };
	struct drm_mode_crtc crtc;
	uint64_t count, pattern;
	char name[16];

	kms_open(&kms, 0);
	for (size_t i = 0; i < ARRAY_SIZE(screens); i++)
		screens[i] = kms_create_buffer(&kms, kms.mode.hdisplay, kms.mode.vdisplay, false);
	cursor = kms_create_buffer(&kms, SQUARE_SIDE, SQUARE_SIDE, false); /* bochs has no ARGB */
	fill_rows(&cursor, all_of(&cursor), UINT64_MAX);
	crtc = kms_crtc(&kms, screens[0].fb_id);
	KMS_CALL(&kms, MODE_SETCRTC, &crtc);
	setlinebuf(stdout);
	puts("ready");
	/* NOLINTNEXTLINE(cert-err34-c): the benchmark itself writes these lines. */
	while (scanf("%15s %" SCNu64 " %" SCNu64, name, &count, &pattern) == 3) {
		for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
			for (uint64_t left = count; left && !strcmp(name, commands[i].name); left--)
				commands[i].run(pattern ^ (left - 1) % 2);
		puts("done");
	}
	return 0;
}
