/* Legacy mode setting. Each ioctl sets the properties that an atomic program would, and commits. */
#include "kernel/drm/private.h"

#define CURRENT_FRAMEBUFFER UINT32_MAX
#define CURSOR_BYTES_PER_PIXEL 4

static int commit_plane(struct drm_file *file, size_t plane, const struct drm_mode_set_plane *place,
			uint32_t flags)
{
	drm_place_plane(file->kms->pending.values[plane], place);
	file->kms->touched |= BIT(plane);
	return drm_commit(file, flags, 0);
}

static int check_connectors(const struct drm_mode_crtc *request)
{
	uint32_t id;

	if (request->count_connectors != (request->mode_valid ? 1 : 0))
		return -EINVAL;
	if (!request->mode_valid)
		return 0;
	if (drm_get_item(&id, request->set_connectors_ptr, 0))
		return -EFAULT;
	return id == DRM_ID_CONNECTOR ? 0 : -ENOENT;
}

/* Works out how the primary plane fills the request's mode. */
static int place_primary(struct drm_file *file, const struct drm_mode_crtc *request,
			 struct drm_mode_set_plane *place)
{
	const uint64_t *primary = file->kms->state.values[DRM_PRIMARY];
	const struct drm_mode_modeinfo *mode = &request->mode;
	bool keeps = request->fb_id == CURRENT_FRAMEBUFFER;
	uint32_t id = keeps ? (uint32_t)primary[PROP_FB_ID] : request->fb_id;
	int error;

	if (!drm_find_framebuffer(file->card, id))
		return keeps ? -EINVAL : -ENOENT;
	if (!file->aspect_ratio && (mode->flags & DRM_MODE_FLAG_PIC_AR_MASK))
		return -EINVAL;
	error = drm_check_mode(mode);
	if (error)
		return error;
	if (primary[PROP_ROTATION] & (DRM_MODE_ROTATE_90 | DRM_MODE_ROTATE_270))
		*place = drm_unscaled(id, request->x, request->y, mode->vdisplay, mode->hdisplay);
	else
		*place = drm_unscaled(id, request->x, request->y, mode->hdisplay, mode->vdisplay);
	place->crtc_w = mode->hdisplay;
	place->crtc_h = mode->vdisplay;
	return 0;
}

int drm_set_crtc(struct drm_file *file, void *argument)
{
	const struct drm_mode_crtc *request = argument;
	struct drm_state *pending = drm_begin(file->kms);
	uint64_t blob_id = pending->values[DRM_CRTC][PROP_MODE_ID];
	struct drm_mode_set_plane place = { 0 };
	int error;

	if (MAX(request->x, request->y) > UINT16_MAX)
		return -ERANGE;
	if (request->crtc_id != DRM_ID_CRTC)
		return -ENOENT;
	error = request->mode_valid ? place_primary(file, request, &place) : 0;
	if (!error)
		error = check_connectors(request);
	if (!error)
		error = drm_replace_blob(file->kms, &blob_id, &request->mode,
					 request->mode_valid ? sizeof(request->mode) : 0);
	if (error)
		return error;
	drm_place_mode(pending, blob_id);
	return commit_plane(file, DRM_PRIMARY, &place, DRM_MODE_ATOMIC_ALLOW_MODESET);
}

/* As on Linux, the cursor plane does not wait for a vertical blank. */
int drm_set_plane(struct drm_file *file, void *argument)
{
	const struct drm_mode_set_plane *request = argument;
	uint32_t plane = request->plane_id - DRM_ID_FIRST_PLANE;

	if (plane >= DRM_PLANE_COUNT)
		return -ENOENT;
	if (request->fb_id &&
	    (!drm_find_framebuffer(file->card, request->fb_id) || request->crtc_id != DRM_ID_CRTC))
		return -ENOENT;
	drm_begin(file->kms);
	return commit_plane(file, plane, request, plane == DRM_CURSOR ? DRM_COMMIT_LATER : 0);
}

int drm_page_flip(struct drm_file *file, void *argument)
{
	const struct drm_mode_crtc_page_flip *request = argument;
	struct drm_state *pending = drm_begin(file->kms);
	uint64_t *primary = pending->values[DRM_PRIMARY];
	const struct drm_framebuffer *old, *new;
	int error;

	if ((request->flags & ~(uint32_t)DRM_MODE_PAGE_FLIP_EVENT) || request->reserved)
		return -EINVAL;
	if (request->crtc_id != DRM_ID_CRTC)
		return -ENOENT;
	old = drm_find_framebuffer(file->card, primary[PROP_FB_ID]);
	new = drm_find_framebuffer(file->card, request->fb_id);
	if (!old || !new)
		return old ? -ENOENT : -EBUSY;
	primary[PROP_FB_ID] = request->fb_id;
	file->kms->touched = BIT(DRM_PRIMARY);
	if (old->fourcc != new->fourcc || !drm_state_is_active(pending)) {
		error = drm_check(file->card, 0);
		return error ? error : -EINVAL;
	}
	return drm_commit(file, request->flags | DRM_MODE_ATOMIC_NONBLOCK, request->user_data);
}

/* The framebuffer for a legacy cursor has no owner, so it is freed when it is replaced. */
static int create_cursor(struct drm_file *file, const struct drm_mode_cursor *request, uint32_t *id)
{
	struct drm_mode_fb_cmd2 image = { .width = request->width,
					  .height = request->height,
					  .pixel_format = DRM_FOURCC_ARGB8888,
					  .handles = { request->handle },
					  .pitches = { request->width * CURSOR_BYTES_PER_PIXEL } };
	int error = request->handle ? drm_create_framebuffer(file, &image) : 0;

	*id = image.fb_id;
	return error;
}

/* CURSOR2 only adds the hot spot, which a cursor that is composed has no use for. */
int drm_cursor(struct drm_file *file, void *argument)
{
	const struct drm_mode_cursor *request = argument;
	struct drm_kms *kms = file->kms;
	uint32_t id = (uint32_t)drm_begin(kms)->values[DRM_CURSOR][PROP_FB_ID];
	bool moves = request->flags & DRM_MODE_CURSOR_MOVE;
	struct drm_mode_set_plane place;
	struct fb_size size = { 0 };
	int error;

	if (!request->flags ||
	    (request->flags & ~(uint32_t)(DRM_MODE_CURSOR_BO | DRM_MODE_CURSOR_MOVE)))
		return -EINVAL;
	if (request->crtc_id != DRM_ID_CRTC)
		return -ENOENT;
	error = request->flags & DRM_MODE_CURSOR_BO ? create_cursor(file, request, &id) : 0;
	if (error)
		return error;
	if (id)
		size = drm_find_framebuffer(file->card, id)->image.size;
	place = drm_unscaled(id, 0, 0, size.width, size.height);
	place.crtc_x = moves ? request->x : kms->cursor_x;
	place.crtc_y = moves ? request->y : kms->cursor_y;
	error = commit_plane(file, DRM_CURSOR, &place, DRM_COMMIT_LATER);
	if (!error) {
		kms->cursor_x = place.crtc_x;
		kms->cursor_y = place.crtc_y;
	}
	return error;
}

static void damage_framebuffer(struct drm_kms *kms, uint32_t id, struct drm_clip_rect clip)
{
	for (size_t i = 0; i < DRM_PLANE_COUNT; i++)
		if (kms->pending.values[i][PROP_FB_ID] == id)
			drm_add_damage(
				kms, i,
				(struct drm_mode_rect){ clip.x1, clip.y1, clip.x2, clip.y2 });
}

int drm_dirty_fb(struct drm_file *file, void *argument)
{
	const struct drm_mode_fb_dirty_cmd *request = argument;
	uint32_t step = request->flags & DRM_MODE_FB_DIRTY_ANNOTATE_COPY ? 2 : 1;
	struct drm_clip_rect clip = { 0, 0, FB_SIZE_LIMIT, FB_SIZE_LIMIT };

	if (!drm_find_framebuffer(file->card, request->fb_id))
		return -ENOENT;
	if (!request->num_clips != !request->clips_ptr || request->num_clips % step ||
	    request->num_clips > DRM_MODE_FB_DIRTY_MAX_CLIPS)
		return -EINVAL;
	drm_begin(file->kms);
	if (!request->num_clips)
		damage_framebuffer(file->kms, request->fb_id, clip);
	for (uint32_t i = 0; i < request->num_clips; i += step) {
		if (drm_get_item(&clip, request->clips_ptr, i))
			return -EFAULT;
		damage_framebuffer(file->kms, request->fb_id, clip);
	}
	return file->kms->damage_count ? drm_commit(file, DRM_COMMIT_NOW, 0) : 0;
}
