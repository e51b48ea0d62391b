/* The three ioctls whose arguments hold a long or a pointer, as a 32-bit program makes them. */
#include "kernel/drm/private.h"

int drm_get_version32(struct drm_file *file, void *argument)
{
	struct drm_version32 *narrow = argument;
	struct drm_version wide = { .name_len = narrow->name_len,
				    .name = narrow->name,
				    .date_len = narrow->date_len,
				    .date = narrow->date,
				    .desc_len = narrow->desc_len,
				    .desc = narrow->desc };
	int error = drm_get_version(file, &wide);

	narrow->version[0] = wide.version_major;
	narrow->version[1] = wide.version_minor;
	narrow->version[2] = wide.version_patchlevel;
	narrow->name_len = (uint32_t)wide.name_len;
	narrow->date_len = (uint32_t)wide.date_len;
	narrow->desc_len = (uint32_t)wide.desc_len;
	return error;
}

int drm_get_unique32(struct drm_file *file, void *argument)
{
	struct drm_unique32 *narrow = argument;
	struct drm_unique wide = { narrow->unique_len, narrow->unique };
	int error = drm_get_unique(file, &wide);

	narrow->unique_len = (uint32_t)wide.unique_len;
	return error;
}

int drm_wait_vblank32(struct drm_file *file, void *argument)
{
	struct drm_wait_vblank32 *narrow = argument;
	union drm_wait_vblank wide = { .reply = { narrow->type, narrow->sequence,
						  (long)narrow->signal_or_sec } };
	int error = drm_wait_vblank(file, &wide);

	*narrow = (struct drm_wait_vblank32){ wide.reply.type, wide.reply.sequence,
					      (uint32_t)wide.reply.tval_sec,
					      (uint32_t)wide.reply.tval_usec };
	return error;
}
