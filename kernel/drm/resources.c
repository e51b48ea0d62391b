/* The ioctls that list a card's objects, and describe its CRTC, encoder and planes. */
#include "kernel/drm/private.h"

#define ONLY_CRTC 1 /* as a mask of CRTCs or of encoders */

/* A program's array of ids, which takes as many as it has room for and counts them all. */
struct id_list {
	uint64_t array;
	uint32_t room, count;
	int error;
};

static void add_id(struct id_list *list, uint32_t id)
{
	if (list->count < list->room && drm_put_item(list->array, list->count, &id))
		list->error = -EFAULT;
	list->count++;
}

static int list_one(uint64_t array, uint32_t *count, uint32_t id)
{
	struct id_list list = { .array = array, .room = *count };

	add_id(&list, id);
	*count = list.count;
	return list.error;
}

int drm_get_resources(struct drm_file *file, void *argument)
{
	struct drm_mode_card_res *reply = argument;
	struct id_list framebuffers = { .array = reply->fb_id_ptr, .room = reply->count_fbs };

	list_for_each(object, &file->kms->objects, struct drm_object, link)
		if (object->type == DRM_MODE_OBJECT_FB && object->owner == file)
			add_id(&framebuffers, object->id);
	reply->count_fbs = framebuffers.count;
	reply->min_width = reply->min_height = 1;
	reply->max_width = reply->max_height = FB_SIZE_LIMIT;
	if (list_one(reply->crtc_id_ptr, &reply->count_crtcs, DRM_ID_CRTC) ||
	    list_one(reply->encoder_id_ptr, &reply->count_encoders, DRM_ID_ENCODER) ||
	    list_one(reply->connector_id_ptr, &reply->count_connectors, DRM_ID_CONNECTOR))
		return -EFAULT;
	return framebuffers.error;
}

int drm_get_crtc(struct drm_file *file, void *argument)
{
	struct drm_mode_crtc *reply = argument;
	const struct drm_state *state = &file->kms->state;
	const struct drm_mode_modeinfo *mode = drm_mode_of(file->kms, state);
	const uint64_t *primary = state->values[DRM_PRIMARY];

	if (reply->crtc_id != DRM_ID_CRTC)
		return -ENOENT;
	reply->fb_id = (uint32_t)primary[PROP_FB_ID];
	reply->x = (uint32_t)(primary[PROP_SRC_X] >> DRM_FRACTION_BITS);
	reply->y = (uint32_t)(primary[PROP_SRC_Y] >> DRM_FRACTION_BITS);
	reply->gamma_size = DRM_GAMMA_SIZE;
	reply->mode_valid = mode != NULL;
	if (mode) {
		reply->mode = *mode;
		reply->mode.vrefresh = FB_REFRESH_HZ;
		reply->mode.name[sizeof(mode->name) - 1] = '\0';
	}
	if (!file->aspect_ratio)
		reply->mode.flags &= ~(uint32_t)DRM_MODE_FLAG_PIC_AR_MASK;
	return 0;
}

int drm_get_encoder(struct drm_file *file, void *argument)
{
	struct drm_mode_get_encoder *reply = argument;

	if (reply->encoder_id != DRM_ID_ENCODER)
		return -ENOENT;
	reply->encoder_type = DRM_MODE_ENCODER_VIRTUAL;
	reply->crtc_id = (uint32_t)file->kms->state.values[DRM_CONNECTOR][PROP_CRTC_ID];
	reply->possible_crtcs = reply->possible_clones = ONLY_CRTC;
	return 0;
}

/* A program that has not asked for universal planes sees only the overlays. */
int drm_get_planes(struct drm_file *file, void *argument)
{
	struct drm_mode_get_plane_res *reply = argument;
	struct id_list planes = { .array = reply->plane_id_ptr, .room = reply->count_planes };

	for (uint32_t i = 0; i < DRM_PLANE_COUNT; i++)
		if (file->universal_planes ||
		    file->kms->state.values[i][PROP_TYPE] == DRM_TYPE_OVERLAY)
			add_id(&planes, DRM_ID_FIRST_PLANE + i);
	reply->count_planes = planes.count;
	return planes.error;
}

int drm_get_plane(struct drm_file *file, void *argument)
{
	struct drm_mode_get_plane *reply = argument;
	uint32_t plane = reply->plane_id - DRM_ID_FIRST_PLANE, room = reply->count_format_types;
	uint32_t fourccs[DRM_FORMAT_LIMIT];

	if (plane >= DRM_PLANE_COUNT)
		return -ENOENT;
	reply->crtc_id = (uint32_t)file->kms->state.values[plane][PROP_CRTC_ID];
	reply->fb_id = (uint32_t)file->kms->state.values[plane][PROP_FB_ID];
	reply->possible_crtcs = ONLY_CRTC;
	reply->gamma_size = 0;
	reply->count_format_types = drm_plane_formats(file->card, plane, fourccs);
	if (room < reply->count_format_types)
		return 0;
	return copy_to_user(drm_user_pointer(reply->format_type_ptr), fourccs,
			    reply->count_format_types * sizeof(fourccs[0]));
}
