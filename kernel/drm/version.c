/* The ioctls that tell a program about the driver: its name, version and capabilities. */
#include "kernel/drm/private.h"

#define DRIVER_MAJOR 1
#define DRIVER_MINOR 0
#define INTERFACE_MAJOR 1
#define INTERFACE_MINOR 4
#define CURSOR_PIXELS 64 /* only a hint: the cursor plane takes any size */
#define USUAL_DEPTH 24
#define BUS_ID_BYTES 24

/* Copies as much of the text as fits, without a NUL. */
static int put_text(uintptr_t to, size_t *bytes, const char *text)
{
	size_t room = *bytes;

	*bytes = strlen(text);
	return to ? copy_to_user(drm_user_pointer(to), text, MIN(room, *bytes)) : 0;
}

int drm_get_version(struct drm_file *file, void *argument)
{
	struct drm_version *version = argument;

	version->version_major = DRIVER_MAJOR;
	version->version_minor = DRIVER_MINOR;
	version->version_patchlevel = 0;
	if (put_text(version->name, &version->name_len, DRM_DRIVER_NAME) ||
	    put_text(version->date, &version->date_len, "0"))
		return -EFAULT;
	return put_text(version->desc, &version->desc_len,
			display_device(file->card->display)->dev->name);
}

/* libdrm takes a card that has a bus id to be in use, so there is none until SET_VERSION. */
int drm_get_unique(struct drm_file *file, void *argument)
{
	struct drm_unique *unique = argument;
	char id[BUS_ID_BYTES] = "";

	if (file->has_bus_id)
		snprintf(id, sizeof(id), DRM_DRIVER_NAME ".%u",
			 display_device(file->card->display)->number);
	return put_text(unique->unique, &unique->unique_len, id);
}

static bool is_offered(int major, int minor, int own_major, int own_minor)
{
	return major == -1 || (major == own_major && minor >= 0 && minor <= own_minor);
}

int drm_set_version(struct drm_file *file, void *argument)
{
	struct drm_set_version *version = argument, asked = *version;

	*version = (struct drm_set_version){ INTERFACE_MAJOR, INTERFACE_MINOR, DRIVER_MAJOR,
					     DRIVER_MINOR };
	if (!is_offered(asked.drm_di_major, asked.drm_di_minor, INTERFACE_MAJOR, INTERFACE_MINOR) ||
	    !is_offered(asked.drm_dd_major, asked.drm_dd_minor, DRIVER_MAJOR, DRIVER_MINOR))
		return -EINVAL;
	file->has_bus_id |= asked.drm_di_major != -1 && asked.drm_di_minor >= 1;
	return 0;
}

/* Programs ask this to learn whether they are authenticated, and check that the pid is theirs. */
int drm_get_client(struct drm_file *file, void *argument)
{
	struct drm_client *client = argument;

	if (client->idx)
		return -EINVAL;
	*client = (struct drm_client){ .auth = 1, .pid = (unsigned long)port_thread_id() };
	return 0;
}

/* There are no statistics, and the reply starts as zeros. */
int drm_get_stats(struct drm_file *file, void *argument)
{
	return 0;
}

static uint64_t preferred_depth(const struct drm_card *card)
{
	const struct display_geometry *panel = drm_panel(card);
	const struct drm_format *format = panel ? drm_format_of_pixels(&panel->format) : NULL;

	return format && format->depth ? MIN(format->depth, USUAL_DEPTH) : USUAL_DEPTH;
}

int drm_get_cap(struct drm_file *file, void *argument)
{
	const struct drm_get_cap caps[] = {
		{ DRM_CAP_DUMB_BUFFER, 1 },
		{ DRM_CAP_VBLANK_HIGH_CRTC, 1 },
		{ DRM_CAP_DUMB_PREFERRED_DEPTH, preferred_depth(file->card) },
		{ DRM_CAP_DUMB_PREFER_SHADOW, 0 },
		{ DRM_CAP_PRIME, DRM_PRIME_CAP_IMPORT | DRM_PRIME_CAP_EXPORT },
		{ DRM_CAP_TIMESTAMP_MONOTONIC, 1 },
		{ DRM_CAP_ASYNC_PAGE_FLIP, 0 },
		{ DRM_CAP_CURSOR_WIDTH, CURSOR_PIXELS },
		{ DRM_CAP_CURSOR_HEIGHT, CURSOR_PIXELS },
		{ DRM_CAP_ADDFB2_MODIFIERS, 1 },
		{ DRM_CAP_PAGE_FLIP_TARGET, 0 },
		{ DRM_CAP_CRTC_IN_VBLANK_EVENT, 1 },
		{ DRM_CAP_SYNCOBJ, 0 },
		{ DRM_CAP_SYNCOBJ_TIMELINE, 0 },
		{ DRM_CAP_ATOMIC_ASYNC_PAGE_FLIP, 0 },
	};
	struct drm_get_cap *cap = argument;

	cap->value = 0;
	for (size_t i = 0; i < ARRAY_SIZE(caps); i++) {
		if (caps[i].capability == cap->capability) {
			cap->value = caps[i].value;
			return 0;
		}
	}
	return -EINVAL;
}

int drm_set_client_cap(struct drm_file *file, void *argument)
{
	const struct drm_set_client_cap *cap = argument;

	if (cap->capability == DRM_CLIENT_CAP_CURSOR_PLANE_HOTSPOT)
		return -EOPNOTSUPP;

	/* Xorg asks for atomic mode setting with the value 2. */
	if (cap->value > (cap->capability == DRM_CLIENT_CAP_ATOMIC ? 2 : 1))
		return -EINVAL;
	switch (cap->capability) {
	case DRM_CLIENT_CAP_STEREO_3D:
		return 0;
	case DRM_CLIENT_CAP_UNIVERSAL_PLANES:
		file->universal_planes = cap->value;
		return 0;
	case DRM_CLIENT_CAP_ATOMIC:
		file->atomic = file->universal_planes = file->aspect_ratio = cap->value;
		return 0;
	case DRM_CLIENT_CAP_ASPECT_RATIO:
		file->aspect_ratio = cap->value;
		return 0;
	case DRM_CLIENT_CAP_WRITEBACK_CONNECTORS:
		return file->atomic ? 0 : -EINVAL;
	default:
		return -EINVAL;
	}
}
