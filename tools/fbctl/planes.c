/* Lists the planes of a DRM card. It changes nothing, so it can run beside a compositor. */
#include "tools/fbctl/planes.h"

#include <inttypes.h>
#include <stdio.h>

#include "tools/draw/kms.h"

#define FRACTION_BITS 16

static void print_rectangle(const struct kms *kms, uint32_t plane, const char *prefix, int shift)
{
	int64_t values[4];

	for (size_t i = 0; i < ARRAY_SIZE(values); i++) {
		char name[8];

		snprintf(name, sizeof(name), "%s_%c", prefix, "WHXY"[i]);
		values[i] = (int64_t)kms_value(kms, plane, name) >> shift;
	}
	printf("%" PRId64 "x%" PRId64 " at %" PRId64 ",%" PRId64, values[0], values[1], values[2],
	       values[3]);
}

/* The console's framebuffer may be in a format that DRM has no code for. */
static void print_framebuffer(const struct kms *kms, uint32_t id)
{
	struct drm_mode_fb_cmd2 image = { .fb_id = id };

	printf("framebuffer %u", id);
	if (!kms_try(kms->fd, DRM_IOCTL_MODE_GETFB2, &image))
		printf(" (%ux%u %c%c%c%c)", image.width, image.height, image.pixel_format & 0x7f,
		       image.pixel_format >> 8 & 0x7f, image.pixel_format >> 16 & 0x7f,
		       image.pixel_format >> 24 & 0x7f);
}

static void print_plane(const struct kms *kms, uint32_t plane)
{
	static const char *const types[] = { "overlay", "primary", "cursor" };
	uint64_t id = kms_value(kms, plane, "FB_ID"), alpha = kms_value(kms, plane, "alpha");
	uint64_t rotation = kms_value(kms, plane, "rotation");

	printf("%u  %-7s  zpos %" PRIu64 "  ", plane, types[kms_value(kms, plane, "type")],
	       kms_value(kms, plane, "zpos"));
	if (!id) {
		puts("off");
		return;
	}
	print_framebuffer(kms, (uint32_t)id);
	printf(": ");
	print_rectangle(kms, plane, "SRC", FRACTION_BITS);
	printf(" shown as ");
	print_rectangle(kms, plane, "CRTC", 0);
	if (!(rotation & DRM_MODE_ROTATE_0))
		printf(", rotate-%d", 90 * __builtin_ctzll(rotation));
	printf("%s%s", rotation & DRM_MODE_REFLECT_X ? ", reflect-x" : "",
	       rotation & DRM_MODE_REFLECT_Y ? ", reflect-y" : "");
	if (alpha != UINT16_MAX)
		printf(", alpha %" PRIu64 "%%", (alpha * 100 + UINT16_MAX / 2) / UINT16_MAX);
	putchar('\n');
}

void print_planes(unsigned int card_number)
{
	struct kms kms;

	/* The first file to open a card becomes its master, which would shut a compositor out. */
	kms_open(&kms, card_number);
	kms_try(kms.fd, DRM_IOCTL_DROP_MASTER, NULL);
	for (uint32_t i = 0; i < kms.plane_count; i++)
		print_plane(&kms, kms.planes[i]);
}
