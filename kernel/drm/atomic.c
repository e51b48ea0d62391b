/* The ioctls that set properties: many in an atomic commit, or one at a time. */
#include "kernel/drm/private.h"

#define ATOMIC_FLAGS                                                                       \
	(DRM_MODE_PAGE_FLIP_EVENT | DRM_MODE_ATOMIC_TEST_ONLY | DRM_MODE_ATOMIC_NONBLOCK | \
	 DRM_MODE_ATOMIC_ALLOW_MODESET)

/* Sets one object's properties, which start at index *next in the request's lists. */
static int set_object(struct drm_file *file, const struct drm_mode_atomic *request, uint32_t index,
		      uint64_t *next)
{
	uint32_t id, count, property_id;
	uint64_t value;
	int error = 0;

	if (drm_get_item(&id, request->objs_ptr, index))
		return -EFAULT;
	if (id - DRM_ID_FIRST_PLANE >= DRM_STATE_OBJECTS)
		return -ENOENT;
	if (drm_get_item(&count, request->count_props_ptr, index))
		return -EFAULT;
	for (; count && !error; count--, ++*next) {
		if (drm_get_item(&property_id, request->props_ptr, *next))
			return -EFAULT;
		if (!drm_has_property(id - DRM_ID_FIRST_PLANE, property_id))
			return -ENOENT;
		if (drm_get_item(&value, request->prop_values_ptr, *next))
			return -EFAULT;

		/* An atomic program sets the CRTC's ACTIVE instead. */
		if (property_id - DRM_ID_FIRST_PROPERTY == PROP_DPMS)
			return -EINVAL;
		error = drm_set_property(file->card, id - DRM_ID_FIRST_PLANE,
					 property_id - DRM_ID_FIRST_PROPERTY, value);
		if (!error)
			error = port_pause();
	}
	return error ? error : port_pause();
}

int drm_atomic(struct drm_file *file, void *argument)
{
	const struct drm_mode_atomic *request = argument;
	uint64_t next = 0;
	int error = 0;

	if (!file->atomic || (request->flags & ~(uint32_t)ATOMIC_FLAGS) || request->reserved)
		return -EINVAL;
	if ((request->flags & DRM_MODE_ATOMIC_TEST_ONLY) &&
	    (request->flags & DRM_MODE_PAGE_FLIP_EVENT))
		return -EINVAL;
	drm_begin(file->kms);
	for (uint32_t i = 0; i < request->count_objs && !error; i++)
		error = set_object(file, request, i, &next);
	if (error)
		return error;
	if (!file->kms->touched)
		return request->flags & DRM_MODE_PAGE_FLIP_EVENT ? -EINVAL : 0;
	return drm_commit(file, request->flags, request->user_data);
}

int drm_set_object_property(struct drm_file *file, void *argument)
{
	const struct drm_mode_obj_set_property *request = argument;
	uint32_t type = drm_object_type(file->kms, request->obj_id);
	uint32_t object = request->obj_id - DRM_ID_FIRST_PLANE;
	uint32_t property = request->prop_id - DRM_ID_FIRST_PROPERTY;
	uint64_t *crtc = drm_begin(file->kms)->values[DRM_CRTC];
	int error = 0;

	if (!type || (request->obj_type && request->obj_type != type))
		return -ENOENT;
	if (object >= DRM_STATE_OBJECTS || !drm_has_property(object, request->prop_id))
		return -EINVAL;

	/* As on Linux, any other value of DPMS means off. */
	if (property == PROP_DPMS)
		crtc[PROP_ACTIVE] = request->value == DRM_MODE_DPMS_ON && crtc[PROP_MODE_ID];
	else
		error = drm_set_property(file->card, object, property, request->value);
	if (error)
		return error;
	return drm_commit(file, DRM_MODE_ATOMIC_ALLOW_MODESET, 0);
}

int drm_set_connector_property(struct drm_file *file, void *argument)
{
	const struct drm_mode_connector_set_property *request = argument;
	struct drm_mode_obj_set_property general = { request->value, request->prop_id,
						     request->connector_id,
						     DRM_MODE_OBJECT_CONNECTOR };

	return drm_set_object_property(file, &general);
}
