/* The ids and lifetimes of framebuffers and blobs, and the ioctls for blobs. */
#include "kernel/drm/private.h"

struct drm_object *drm_find_object(struct drm_kms *kms, uint64_t id, uint32_t type)
{
	list_for_each(object, &kms->objects, struct drm_object, link)
		if (object->id == id)
			return type == DRM_MODE_OBJECT_ANY || object->type == type ? object : NULL;
	return NULL;
}

struct drm_blob *drm_find_blob(struct drm_kms *kms, uint64_t id)
{
	return id ? (struct drm_blob *)drm_find_object(kms, id, DRM_MODE_OBJECT_BLOB) : NULL;
}

uint32_t drm_object_type(struct drm_kms *kms, uint64_t id)
{
	const struct drm_object *object;

	if (id - DRM_ID_FIRST_PROPERTY < PROP_COUNT)
		return DRM_MODE_OBJECT_PROPERTY;
	if (id - DRM_ID_FIRST_PLANE < DRM_PLANE_COUNT)
		return DRM_MODE_OBJECT_PLANE;
	switch (id) {
	case DRM_ID_CRTC:
		return DRM_MODE_OBJECT_CRTC;
	case DRM_ID_CONNECTOR:
		return DRM_MODE_OBJECT_CONNECTOR;
	case DRM_ID_ENCODER:
		return DRM_MODE_OBJECT_ENCODER;
	case DRM_ID_CONSOLE:
		return DRM_MODE_OBJECT_FB;
	default:
		object = drm_find_object(kms, id, DRM_MODE_OBJECT_ANY);
		return object ? object->type : DRM_MODE_OBJECT_ANY;
	}
}

void *drm_create_object(struct drm_kms *kms, uint32_t type, size_t bytes)
{
	struct drm_object *object = port_alloc(bytes);
	struct list *before = &kms->objects;

	if (!object)
		return NULL;
	object->type = type;
	object->id = DRM_ID_FIRST_FREE;
	list_for_each(other, &kms->objects, struct drm_object, link) {
		if (other->id != object->id) {
			before = &other->link;
			break;
		}
		object->id++;
	}
	list_append(before, &object->link);
	kms->object_count++;
	return object;
}

struct drm_blob *drm_create_blob(struct drm_kms *kms, size_t bytes)
{
	struct drm_blob *blob = drm_create_object(kms, DRM_MODE_OBJECT_BLOB, sizeof(*blob) + bytes);

	if (blob) {
		blob->bytes = bytes;
		kms->blob_bytes += bytes;
	}
	return blob;
}

int drm_replace_blob(struct drm_kms *kms, uint64_t *id, const void *data, size_t bytes)
{
	struct drm_blob *blob = drm_find_blob(kms, *id);

	if (!bytes) {
		*id = 0;
		return 0;
	}
	if (blob && blob->bytes == bytes && !memcmp(blob->data, data, bytes))
		return 0;
	blob = drm_create_blob(kms, bytes);
	if (!blob)
		return -ENOMEM;
	memcpy(blob->data, data, bytes);
	*id = blob->object.id;
	return 0;
}

static void free_object(struct drm_kms *kms, struct drm_object *object)
{
	list_remove(&object->link);
	kms->object_count--;
	if (object->type == DRM_MODE_OBJECT_BLOB)
		kms->blob_bytes -= ((struct drm_blob *)object)->bytes;
	else
		display_framebuffer_put(&((struct drm_framebuffer *)object)->image);
	port_free(object);
}

void drm_free_unused(struct drm_kms *kms)
{
	list_for_each_safe(object, &kms->objects, struct drm_object, link)
		if (!object->owner && !drm_state_names(&kms->state, object->id))
			free_object(kms, object);
}

/* As on Linux, the data is copied only if the program gives its exact length. */
int drm_get_blob(struct drm_file *file, void *argument)
{
	struct drm_mode_get_blob *request = argument;
	const struct drm_blob *blob = drm_find_blob(file->kms, request->blob_id);

	if (!blob)
		return -ENOENT;
	if (request->length == blob->bytes &&
	    copy_to_user(drm_user_pointer(request->data), blob->data, blob->bytes))
		return -EFAULT;
	request->length = (uint32_t)blob->bytes;
	return 0;
}

int drm_add_blob(struct drm_file *file, void *argument)
{
	struct drm_mode_create_blob *request = argument;
	struct drm_kms *kms = file->kms;
	struct drm_blob *blob;

	if (!request->length || request->length > INT32_MAX - sizeof(*blob))
		return -EINVAL;
	if (kms->object_count >= DRM_OBJECT_LIMIT ||
	    !range_fits(kms->blob_bytes, request->length, DRM_BLOB_BYTES_LIMIT))
		return -ENOMEM;
	blob = drm_create_blob(kms, request->length);
	if (!blob)
		return -ENOMEM;
	if (copy_from_user(blob->data, drm_user_pointer(request->data), blob->bytes))
		return -EFAULT;
	blob->object.owner = file;
	request->blob_id = blob->object.id;
	return 0;
}

int drm_destroy_blob(struct drm_file *file, void *argument)
{
	const struct drm_mode_destroy_blob *request = argument;
	struct drm_blob *blob = drm_find_blob(file->kms, request->blob_id);

	if (!blob)
		return -ENOENT;
	if (blob->object.owner != file)
		return -EPERM;
	blob->object.owner = NULL;
	return 0;
}
