/* The tests' DRM program. It uses only ioctls, but knows the ids from kernel/drm/state.h. */
#include "tests/unit/support/kms.h"

#include <stdlib.h>

#include "kernel/drm/private.h"
#include "sysfs/sysfs.h"
#include "tests/unit/support/one_pixel.h"

#define CHANGE_LIMIT 256
#define IMAGE_LIMIT 64
#define MODE_LIMIT 32
#define DUMB_WIDTH 256

int card;

static struct drm_card *device;
static uint32_t objects[CHANGE_LIMIT], properties[CHANGE_LIMIT], change_count;
static uint64_t values[CHANGE_LIMIT];
static void *copies[IMAGE_LIMIT];
static size_t copy_count;

int kms_open(void)
{
	struct drm_set_client_cap atomic = { DRM_CLIENT_CAP_ATOMIC, 1 };
	int fd = program_open(CARD);

	if (fd >= 0)
		assert_ok(program_ioctl(fd, DRM_IOCTL_SET_CLIENT_CAP, &atomic));
	return fd;
}

void kms_start(const struct fake_config *config)
{
	rig_start(config);
	write_noise();
	device = drm_card_create(display_of(fake->dev.core));
	assert_ok(drm_register(device));
	assert_ok(sysfs_add_drm(device));
	card = kms_open();
	assert_true(card >= 0);
	change_count = 0;
}

int kms_stop(void **unused)
{
	if (device) {
		program_exit();
		drm_card_destroy(device);
	}
	device = NULL;
	while (copy_count)
		free(copies[--copy_count]);
	return rig_stop(unused);
}

struct kms_image kms_create_image(uint32_t fourcc, uint32_t width, uint32_t height)
{
	const struct pixel_format *format = &drm_format_of_fourcc(fourcc)->pixels;
	struct drm_mode_fb_cmd2 request = { 0, width, height, fourcc };
	struct drm_mode_create_dumb dumb = { .width = DUMB_WIDTH, .bpp = 8 };
	struct drm_mode_map_dumb map;
	struct kms_image image;
	uint64_t bytes;

	assert_true(pixel_buffer_size(format, width, height, &bytes) && copy_count < IMAGE_LIMIT);
	dumb.height = (uint32_t)DIV_ROUND_UP(bytes, DUMB_WIDTH);
	assert_ok(kms_ioctl(MODE_CREATE_DUMB, &dumb));
	image.handle = map.handle = dumb.handle;
	image.bytes = (size_t)bytes;
	assert_ok(kms_ioctl(MODE_MAP_DUMB, &map));
	assert_ok(program_mmap_at(card, map.offset, image.bytes, &image.mapping));
	copies[copy_count] = malloc(image.bytes);
	pixel_image_init(&image.pixels, format, width, height, copies[copy_count++]);
	kms_draw(&image, 0, image.bytes);
	for (unsigned int i = 0; i < pixel_plane_count(format); i++) {
		request.handles[i] = dumb.handle;
		request.pitches[i] = (uint32_t)image.pixels.planes[i].pitch_bytes;
		request.offsets[i] =
			(uint32_t)(image.pixels.planes[i].base - image.pixels.planes[0].base);
	}
	assert_ok(kms_ioctl(MODE_ADDFB2, &request));
	image.fb_id = request.fb_id;
	return image;
}

void kms_draw(const struct kms_image *image, size_t offset, size_t bytes)
{
	uint8_t *copy = image->pixels.planes[0].base + offset;

	random_fill(copy, bytes);
	assert_ok(copy_to_user(image->mapping + offset, copy, bytes));
}

uint32_t kms_blob(const void *data, size_t bytes)
{
	struct drm_mode_create_blob blob = { POINTER(data), (uint32_t)bytes };

	assert_ok(kms_ioctl(MODE_CREATEPROPBLOB, &blob));
	return blob.blob_id;
}

struct drm_mode_modeinfo kms_preferred_mode(void)
{
	struct drm_mode_modeinfo modes[MODE_LIMIT];
	struct drm_mode_get_connector connector = { .connector_id = DRM_ID_CONNECTOR,
						    .modes_ptr = POINTER(modes),
						    .count_modes = MODE_LIMIT };

	assert_ok(kms_ioctl(MODE_GETCONNECTOR, &connector));
	return modes[0];
}

static void list_values(uint32_t object, uint64_t by_property[PROP_COUNT])
{
	uint32_t ids[PROP_COUNT];
	uint64_t listed[PROP_COUNT];
	struct drm_mode_obj_get_properties list = { POINTER(ids), POINTER(listed), PROP_COUNT,
						    object };

	assert_ok(kms_ioctl(MODE_OBJ_GETPROPERTIES, &list));
	memset(by_property, 0, sizeof(listed));
	for (uint32_t i = 0; i < list.count_props; i++)
		by_property[ids[i] - DRM_ID_FIRST_PROPERTY] = listed[i];
}

uint64_t kms_value(uint32_t object, enum drm_property property)
{
	uint64_t all[PROP_COUNT];

	list_values(object, all);
	return all[property];
}

uint64_t kms_state_hash(void)
{
	uint64_t all[PROP_COUNT], hash = 0;

	for (size_t object = 0; object < DRM_STATE_OBJECTS; object++) {
		list_values(PLANE_ID(object), all);
		for (size_t i = 0; i < PROP_COUNT; i++)
			hash = hash * 1000003 + all[i];
	}
	return hash;
}

void kms_set(uint32_t object, enum drm_property property, uint64_t value)
{
	assert_true(change_count < CHANGE_LIMIT);
	objects[change_count] = object;
	properties[change_count] = DRM_ID_FIRST_PROPERTY + property;
	values[change_count++] = value;
}

void kms_place(size_t plane, const struct kms_image *image, int x, int y)
{
	uint64_t width = image->pixels.width, height = image->pixels.height;
	uint32_t id = PLANE_ID(plane);

	kms_set(id, PROP_FB_ID, image->fb_id);
	kms_set(id, PROP_CRTC_ID, DRM_ID_CRTC);
	kms_set(id, PROP_SRC_X, 0);
	kms_set(id, PROP_SRC_Y, 0);
	kms_set(id, PROP_SRC_W, width << 16);
	kms_set(id, PROP_SRC_H, height << 16);
	kms_set(id, PROP_CRTC_X, (uint64_t)x);
	kms_set(id, PROP_CRTC_Y, (uint64_t)y);
	kms_set(id, PROP_CRTC_W, width);
	kms_set(id, PROP_CRTC_H, height);
}

long kms_commit(uint32_t flags)
{
	uint32_t ones[CHANGE_LIMIT];
	struct drm_mode_atomic request = { flags,	  change_count,	       POINTER(objects),
					   POINTER(ones), POINTER(properties), POINTER(values) };

	while (change_count)
		ones[--change_count] = 1;
	return kms_ioctl(MODE_ATOMIC, &request);
}

long kms_set_crtc(const struct kms_image *image)
{
	static const uint32_t connector = DRM_ID_CONNECTOR;
	uint16_t width = (uint16_t)image->pixels.width, height = (uint16_t)image->pixels.height;
	struct drm_mode_crtc crtc = { POINTER(&connector), 1, DRM_ID_CRTC, image->fb_id,
				      .mode_valid = true };

	crtc.mode = (struct drm_mode_modeinfo){ 1, width,  width,  width,  width,
						0, height, height, height, height };
	return kms_ioctl(MODE_SETCRTC, &crtc);
}

ssize_t kms_read(struct drm_event_vblank *event)
{
	return program_pread(card, event, sizeof(*event), 0);
}

void assert_screen_shows_image(const struct kms_image *image)
{
	assert_int_equal(fake->width, image->pixels.width);
	assert_int_equal(fake->height, image->pixels.height);
	for (uint32_t y = 0; y < fake->height; y++)
		for (uint32_t x = 0; x < fake->width; x++)
			assert_int_equal(fake_pixel(fake, x, y),
					 one_pixel(&image->pixels, x, y, NULL) & 0xffffff);
}
