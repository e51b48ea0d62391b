/* The ioctls that add, describe and remove framebuffers. */
#include "kernel/drm/private.h"

struct drm_framebuffer *drm_find_framebuffer(struct drm_card *card, uint64_t id)
{
	if (id == DRM_ID_CONSOLE)
		return drm_console_framebuffer(card);
	return (struct drm_framebuffer *)drm_find_object(card->kms, id, DRM_MODE_OBJECT_FB);
}

static int check_layout(const struct drm_mode_fb_cmd2 *request, const struct pixel_format *format)
{
	unsigned int count = pixel_plane_count(format);

	for (unsigned int i = 0; i < count; i++) {
		uint64_t rows = DIV_ROUND_UP(request->height, i ? 1U << format->chroma_shift_y : 1);

		if (!request->handles[i])
			return -EINVAL;
		if (rows * request->pitches[i] + request->offsets[i] > UINT32_MAX)
			return -ERANGE;
		if (request->pitches[i] < pixel_min_pitch(format, i, request->width))
			return -EINVAL;
	}

	/* Programs from before modifiers leave rubbish in the entries that they do not use. */
	for (unsigned int i = 0; i < ARRAY_SIZE(request->handles); i++)
		if (request->modifier[i] ||
		    (i >= count && (request->flags & DRM_MODE_FB_MODIFIERS) &&
		     (request->handles[i] || request->pitches[i] || request->offsets[i])))
			return -EINVAL;
	return 0;
}

static int describe_image(struct drm_file *file, const struct drm_mode_fb_cmd2 *request,
			  struct display_framebuffer *image)
{
	const struct drm_format *format = drm_format_of_fourcc(request->pixel_format);
	int error;

	if ((request->flags & ~(uint32_t)(DRM_MODE_FB_INTERLACED | DRM_MODE_FB_MODIFIERS)) ||
	    !format || !request->width || !request->height ||
	    MAX(request->width, request->height) > FB_SIZE_LIMIT)
		return -EINVAL;
	error = check_layout(request, &format->pixels);
	if (error)
		return error;
	*image = (struct display_framebuffer){ .format = format->pixels,
					       .size = { request->width, request->height } };
	for (unsigned int i = 0; i < pixel_plane_count(&image->format); i++) {
		image->planes[i] =
			(struct display_format_plane){ drm_find_buffer(file, request->handles[i]),
						       request->offsets[i], request->pitches[i] };
		if (!image->planes[i].buffer)
			return -ENOENT;
	}
	return display_framebuffer_check(image);
}

int drm_create_framebuffer(struct drm_file *file, struct drm_mode_fb_cmd2 *request)
{
	struct drm_framebuffer *framebuffer;
	struct display_framebuffer image;
	int error = describe_image(file, request, &image);

	if (error)
		return error;
	if (file->kms->object_count >= DRM_OBJECT_LIMIT)
		return -ENOMEM;
	framebuffer = drm_create_object(file->kms, DRM_MODE_OBJECT_FB, sizeof(*framebuffer));
	if (!framebuffer)
		return -ENOMEM;
	framebuffer->fourcc = request->pixel_format;
	framebuffer->image = image;
	display_framebuffer_get(&image);
	request->fb_id = framebuffer->object.id;
	return 0;
}

int drm_add_fb2(struct drm_file *file, void *argument)
{
	struct drm_mode_fb_cmd2 *request = argument;
	int error = drm_create_framebuffer(file, request);

	if (!error)
		drm_find_framebuffer(file->card, request->fb_id)->object.owner = file;
	return error;
}

int drm_add_fb(struct drm_file *file, void *argument)
{
	struct drm_mode_fb_cmd *legacy = argument;
	const struct drm_format *format = drm_format_of_depth(legacy->bpp, legacy->depth);
	struct drm_mode_fb_cmd2 request = { .width = legacy->width,
					    .height = legacy->height,
					    .pixel_format = format ? format->fourcc : 0,
					    .handles = { legacy->handle },
					    .pitches = { legacy->pitch } };
	int error = drm_add_fb2(file, &request);

	if (!error)
		legacy->fb_id = request.fb_id;
	return error;
}

/* Gives each buffer one new handle, however many of the format's planes are in it. */
static int create_handles(struct drm_file *file, const struct display_framebuffer *image,
			  uint32_t *handles)
{
	unsigned int count = pixel_plane_count(&image->format);
	int error = 0;

	for (unsigned int i = 0; i < count && !error; i++) {
		for (unsigned int j = 0; j < i; j++)
			if (image->planes[j].buffer == image->planes[i].buffer)
				handles[i] = handles[j];
		if (!handles[i])
			error = drm_create_handle(file, image->planes[i].buffer, &handles[i]);
	}
	for (unsigned int i = 0; i < count && error; i++)
		drm_close_handle(file, handles[i]);
	return error;
}

int drm_get_fb2(struct drm_file *file, void *argument)
{
	struct drm_mode_fb_cmd2 *reply = argument;
	const struct drm_framebuffer *framebuffer = drm_find_framebuffer(file->card, reply->fb_id);
	const struct display_framebuffer *image;

	if (!framebuffer)
		return -ENOENT;
	if (!framebuffer->fourcc)
		return -ENODEV;
	image = &framebuffer->image;
	*reply = (struct drm_mode_fb_cmd2){ .fb_id = reply->fb_id,
					    .width = image->size.width,
					    .height = image->size.height,
					    .pixel_format = framebuffer->fourcc,
					    .flags = DRM_MODE_FB_MODIFIERS };
	for (size_t i = 0; i < DISPLAY_FORMAT_PLANE_LIMIT; i++) {
		reply->pitches[i] = image->planes[i].pitch_bytes;
		reply->offsets[i] = (uint32_t)image->planes[i].offset;
	}
	return create_handles(file, image, reply->handles);
}

static uint32_t depth_of(const struct pixel_format *pixels)
{
	if (pixels->model != PIXEL_RGB)
		return pixels->model == PIXEL_YUV ? 0 : pixels->bits;
	return pixels->red.length + pixels->green.length + pixels->blue.length +
	       pixels->alpha.length;
}

int drm_get_fb(struct drm_file *file, void *argument)
{
	struct drm_mode_fb_cmd *legacy = argument;
	const struct drm_framebuffer *framebuffer = drm_find_framebuffer(file->card, legacy->fb_id);
	struct drm_mode_fb_cmd2 reply = { .fb_id = legacy->fb_id };
	const struct pixel_format *pixels;
	int error;

	if (framebuffer && pixel_plane_count(&framebuffer->image.format) > 1)
		return -EINVAL;
	error = drm_get_fb2(file, &reply);
	if (error)
		return error;
	pixels = &drm_format_of_fourcc(reply.pixel_format)->pixels;
	*legacy = (struct drm_mode_fb_cmd){
		.fb_id = reply.fb_id,
		.width = reply.width,
		.height = reply.height,
		.pitch = reply.pitches[0],
		.bpp = pixels->bits,
		.depth = depth_of(pixels),
		.handle = reply.handles[0],
	};
	return 0;
}

void drm_hide_framebuffers(struct drm_file *file, uint32_t id)
{
	struct drm_state *pending = drm_begin(file->kms);
	bool shown = false;

	for (size_t i = 0; i < DRM_PLANE_COUNT; i++) {
		uint64_t *plane = pending->values[i];
		const struct drm_object *object =
			drm_find_object(file->kms, plane[PROP_FB_ID], DRM_MODE_OBJECT_FB);

		if (object && object->owner == file && (!id || object->id == id)) {
			plane[PROP_FB_ID] = plane[PROP_CRTC_ID] = 0;
			shown = true;
		}
	}
	if (shown && drm_commit(file, DRM_COMMIT_NOW, 0))
		drm_restore_console(file->card);
}

/* Unlike RMFB, this leaves the framebuffer on its planes until it is replaced. */
int drm_close_fb(struct drm_file *file, void *argument)
{
	const struct drm_mode_closefb *request = argument;
	struct drm_object *object = drm_find_object(file->kms, request->fb_id, DRM_MODE_OBJECT_FB);

	if (request->pad)
		return -EINVAL;
	if (!object || object->owner != file)
		return -ENOENT;
	object->owner = NULL;
	return 0;
}

int drm_remove_fb(struct drm_file *file, void *argument)
{
	struct drm_mode_closefb request = { .fb_id = *(const uint32_t *)argument };

	if (request.fb_id)
		drm_hide_framebuffers(file, request.fb_id);
	return drm_close_fb(file, &request);
}
