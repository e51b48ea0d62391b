/* Finds a card's objects, and makes buffers and commits, by plain ioctls. */
#include "tools/draw/kms.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "kernel/pixel/format.h"

#define MODE_LIMIT 128
#define PROPERTY_LIMIT 64

int kms_try(int fd, uint32_t cmd, void *argument)
{
	while (ioctl(fd, cmd, argument))
		if (errno != EINTR)
			return errno;
	return 0;
}

void kms_call(const struct kms *kms, uint32_t cmd, const char *name, void *argument)
{
	if (kms_try(kms->fd, cmd, argument))
		err(1, "DRM_IOCTL_%s", name);
}

/* Linux looks for the monitor's modes only when it is asked with no room for them. */
static void find_mode(struct kms *kms)
{
	static struct drm_mode_modeinfo modes[MODE_LIMIT];
	struct drm_mode_get_connector connector = { .connector_id = kms->connector };

	KMS_CALL(kms, MODE_GETCONNECTOR, &connector);
	connector = (struct drm_mode_get_connector){ .connector_id = kms->connector,
						     .modes_ptr = KMS_POINTER(modes),
						     .count_modes = MODE_LIMIT };
	KMS_CALL(kms, MODE_GETCONNECTOR, &connector);
	kms->mode = modes[0];
}

void kms_open(struct kms *kms, unsigned int number)
{
	struct drm_mode_card_res resources = { .crtc_id_ptr = KMS_POINTER(&kms->crtc),
					       .connector_id_ptr = KMS_POINTER(&kms->connector),
					       .count_crtcs = 1,
					       .count_connectors = 1 };
	struct drm_mode_get_plane_res planes = { KMS_POINTER(kms->planes), KMS_PLANE_LIMIT };
	char path[32];

	snprintf(path, sizeof(path), "/dev/dri/card%u", number);
	kms->fd = open(path, O_RDWR | O_CLOEXEC);
	if (kms->fd < 0)
		err(1, errno == ENOENT ? "%s (the launcher's `--drm on` adds it)" : "%s", path);
	KMS_CALL(kms, SET_CLIENT_CAP, &(struct drm_set_client_cap){ DRM_CLIENT_CAP_ATOMIC, 1 });
	KMS_CALL(kms, MODE_GETRESOURCES, &resources);
	KMS_CALL(kms, MODE_GETPLANERESOURCES, &planes);
	kms->plane_count = MIN(planes.count_planes, KMS_PLANE_LIMIT);
	find_mode(kms);
}

uint32_t kms_property(const struct kms *kms, uint32_t object, const char *name, uint64_t *value)
{
	uint32_t ids[PROPERTY_LIMIT];
	uint64_t values[PROPERTY_LIMIT];
	struct drm_mode_obj_get_properties list = { KMS_POINTER(ids), KMS_POINTER(values),
						    PROPERTY_LIMIT, object, DRM_MODE_OBJECT_ANY };

	KMS_CALL(kms, MODE_OBJ_GETPROPERTIES, &list);
	for (uint32_t i = 0; i < MIN(list.count_props, PROPERTY_LIMIT); i++) {
		struct drm_mode_get_property property = { .prop_id = ids[i] };

		KMS_CALL(kms, MODE_GETPROPERTY, &property);
		if (strcmp(property.name, name) != 0)
			continue;
		if (value)
			*value = values[i];
		return ids[i];
	}
	return 0;
}

uint64_t kms_value(const struct kms *kms, uint32_t object, const char *name)
{
	uint64_t value;

	if (!kms_property(kms, object, name, &value))
		errx(1, "object %u has no property %s", object, name);
	return value;
}

uint32_t kms_plane(const struct kms *kms, enum kms_plane_type type)
{
	for (uint32_t i = 0; i < kms->plane_count; i++)
		if (kms_value(kms, kms->planes[i], "type") == type)
			return kms->planes[i];
	return 0;
}

struct kms_buffer kms_create_buffer(const struct kms *kms, uint32_t width, uint32_t height,
				    bool alpha)
{
	struct drm_mode_create_dumb dumb = { .width = width, .height = height, .bpp = 32 };
	struct drm_mode_fb_cmd2 image = { .width = width, .height = height };
	struct drm_mode_map_dumb map = { 0 };
	void *pixels;

	KMS_CALL(kms, MODE_CREATE_DUMB, &dumb);
	image.pixel_format = PIXEL_FOURCC(alpha ? 'A' : 'X', 'R', '2', '4');
	image.handles[0] = map.handle = dumb.handle;
	image.pitches[0] = dumb.pitch;
	KMS_CALL(kms, MODE_ADDFB2, &image);
	KMS_CALL(kms, MODE_MAP_DUMB, &map);
	pixels = mmap(NULL, dumb.size, PROT_READ | PROT_WRITE, MAP_SHARED, kms->fd,
		      (off_t)map.offset);
	if (pixels == MAP_FAILED)
		err(1, "cannot map a dumb buffer");
	return (struct kms_buffer){ dumb.handle, image.fb_id, width,	 height,
				    dumb.pitch,	 map.offset,  dumb.size, pixels };
}

struct drm_mode_crtc kms_crtc(const struct kms *kms, uint32_t fb_id)
{
	return (struct drm_mode_crtc){ .set_connectors_ptr = KMS_POINTER(&kms->connector),
				       .count_connectors = 1,
				       .crtc_id = kms->crtc,
				       .fb_id = fb_id,
				       .mode_valid = true,
				       .mode = kms->mode };
}

int kms_commit(const struct kms *kms, uint32_t flags, const struct kms_change *changes)
{
	uint32_t objects[KMS_CHANGE_LIMIT], counts[KMS_CHANGE_LIMIT], ids[KMS_CHANGE_LIMIT];
	uint64_t values[KMS_CHANGE_LIMIT];
	struct drm_mode_atomic request = { .flags = flags,
					   .objs_ptr = KMS_POINTER(objects),
					   .count_props_ptr = KMS_POINTER(counts),
					   .props_ptr = KMS_POINTER(ids),
					   .prop_values_ptr = KMS_POINTER(values) };

	for (size_t i = 0; i < KMS_CHANGE_LIMIT && changes[i].object; i++) {
		objects[i] = changes[i].object;
		counts[i] = 1;
		ids[i] = changes[i].property;
		values[i] = changes[i].value;
		request.count_objs++;
	}
	return kms_try(kms->fd, DRM_IOCTL_MODE_ATOMIC, &request);
}

struct drm_event_vblank kms_read_event(const struct kms *kms)
{
	struct drm_event_vblank event;

	while (read(kms->fd, &event, sizeof(event)) != sizeof(event))
		if (errno != EINTR)
			err(1, "cannot read an event");
	return event;
}
