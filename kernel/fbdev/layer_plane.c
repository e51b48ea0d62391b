/* Turns a program's description of an AICFB layer into a plane, by AICFB's rules. */
#include "kernel/fbdev/private.h"

#define SCALE_LIMIT 32 /* times, up or down */

static bool read_size(struct mpp_size asked, const struct pixel_format *format,
		      struct fb_size *size)
{
	if (asked.width < 0 || asked.height < 0 || asked.width > FB_SIZE_LIMIT ||
	    asked.height > FB_SIZE_LIMIT)
		return false;
	size->width = (uint32_t)ROUND_DOWN((uint32_t)asked.width, BIT(format->chroma_shift_x));
	size->height = (uint32_t)ROUND_DOWN((uint32_t)asked.height, BIT(format->chroma_shift_y));
	return size->width && size->height;
}

/* Reads one axis of a crop, rounded down to whole chroma samples and clipped to the buffer. */
static bool read_span(int32_t asked_start, int32_t asked_length, uint32_t size, unsigned int shift,
		      uint32_t *start, uint32_t *length)
{
	if (asked_start < 0 || (uint32_t)asked_start >= size || asked_length < 0)
		return false;
	*start = (uint32_t)asked_start >> shift << shift;
	*length = MIN((uint32_t)asked_length >> shift << shift, size - *start);
	return *length;
}

static bool read_crop(const struct mpp_buf *buf, struct display_plane *plane)
{
	plane->source = fb_rect_of(plane->framebuffer.size);
	return !buf->crop_en ||
	       (read_span(buf->crop.x, buf->crop.width, plane->framebuffer.size.width,
			  plane->framebuffer.format.chroma_shift_x, &plane->source.x,
			  &plane->source.width) &&
		read_span(buf->crop.y, buf->crop.height, plane->framebuffer.size.height,
			  plane->framebuffer.format.chroma_shift_y, &plane->source.y,
			  &plane->source.height));
}

static bool read_scaled(int32_t asked, uint32_t cropped, uint32_t *scaled)
{
	*scaled = asked ? (uint32_t)asked : cropped;
	return asked >= 0 && *scaled <= cropped * SCALE_LIMIT && *scaled * SCALE_LIMIT >= cropped;
}

static bool read_shape(const struct aicfb_layer_data *data, struct display_plane *plane)
{
	bool is_video = data->layer_id == AICFB_LAYER_TYPE_VIDEO;
	struct mpp_size scale = is_video ? data->scale_size : (struct mpp_size){ 0 };

	if (!mpp_format_decode(data->buf.format, &plane->framebuffer.format) ||
	    (plane->framebuffer.format.model == PIXEL_YUV && !is_video))
		return false;
	if (plane->framebuffer.format.model == PIXEL_YUV)
		plane->framebuffer.format.space = MPP_BUF_COLOR_SPACE_GET(data->buf.flags);
	return read_size(data->buf.size, &plane->framebuffer.format, &plane->framebuffer.size) &&
	       read_crop(&data->buf, plane) &&
	       read_scaled(scale.width, plane->source.width, &plane->destination.width) &&
	       read_scaled(scale.height, plane->source.height, &plane->destination.height);
}

/*
 * A program may read a window's description, replace the address with a descriptor, and set the
 * flag without changing buf_type. The two cannot be confused, since addresses are much larger.
 */
static bool names_descriptors(const struct aicfb_layer_data *data)
{
	return data->buf.buf_type == MPP_DMA_BUF_FD ||
	       (data->layer_id == AICFB_LAYER_TYPE_UI &&
		(data->buf.flags & MPP_BUF_PAN_DISPLAY_DMABUF) &&
		data->buf.phy_addr[0] < DEVICE_FIRST_ADDRESS);
}

static int read_format_plane(const struct fbdev_file *file, const struct aicfb_layer_data *data,
			     unsigned int index, struct display_format_plane *plane)
{
	const struct mpp_buf *buf = &data->buf;

	plane->pitch_bytes = buf->stride[MIN(index, 1U)];
	if (names_descriptors(data))
		return aicfb_buffer_of_fd(file, buf->fd[index], &plane->buffer);
	return aicfb_buffer_at(file, buf->phy_addr[index], &plane->buffer, &plane->offset);
}

/* Takes references to the framebuffer's buffers, even if it then fails. */
static int read_plane(const struct fbdev_file *file, const struct aicfb_layer_data *data,
		      struct display_plane *plane)
{
	struct display_framebuffer *framebuffer = &plane->framebuffer;
	int error = 0;

	if (data->buf.buf_type > MPP_PHY_ADDR || !read_shape(data, plane))
		return -EINVAL;
	for (unsigned int i = 0; i < pixel_plane_count(&framebuffer->format) && !error; i++)
		error = read_format_plane(file, data, i, &framebuffer->planes[i]);

	/* The commit would miss an entry of a list that a later entry replaces. */
	return error ? error : display_framebuffer_check(framebuffer);
}

/* Describes the visible area of /dev/fbN as a buffer of AICFB's. */
struct mpp_buf aicfb_describe_default(const struct fbdev *fbdev,
				      const struct display_default_state *base)
{
	const struct display_geometry *geometry = &base->geometry;
	uint32_t pitch_bytes = base->framebuffer.planes[0].pitch_bytes;
	uint64_t offset = (uint64_t)base->pan_y * pitch_bytes;

	if (base->pan_x)
		offset += pixel_min_pitch(&geometry->format, 0, base->pan_x);
	return (struct mpp_buf){
		.buf_type = MPP_PHY_ADDR,
		.phy_addr = { fbdev_address(fbdev->display) + (uint32_t)offset },
		.stride = { pitch_bytes },
		.size = { (int32_t)geometry->size.width, (int32_t)geometry->size.height },
		.format = mpp_format_encode(&geometry->format),
	};
}

/* Whether the buffer is /dev/fbN as described above, whose format need not be one of AICFB's. */
static bool describes_default(const struct fbdev *fbdev, const struct mpp_buf *buf)
{
	struct mpp_buf own = aicfb_describe_default(fbdev, display_default_pending(fbdev->display));
	bool whole = !buf->crop_en ||
		     (!buf->crop.x && !buf->crop.y && buf->crop.width >= own.size.width &&
		      buf->crop.height >= own.size.height);

	return buf->buf_type == own.buf_type && buf->phy_addr[0] == own.phy_addr[0] &&
	       buf->stride[0] == own.stride[0] && buf->size.width == own.size.width &&
	       buf->size.height == own.size.height && buf->format == own.format && whole &&
	       !(buf->flags & MPP_BUF_IS_PREMULTIPLY);
}

int aicfb_layer_index(const struct aicfb_layer_data *data)
{
	if (data->layer_id == AICFB_LAYER_TYPE_VIDEO && !data->rect_id)
		return AICFB_VIDEO;
	if (data->layer_id == AICFB_LAYER_TYPE_UI && data->rect_id < AICFB_WINDOW_NUM)
		return AICFB_WINDOW + (int)data->rect_id;
	return -EINVAL;
}

static int set_plane(const struct fbdev_file *file, const struct aicfb_layer_data *data,
		     size_t index)
{
	struct fbdev *fbdev = file->fbdev;
	const struct display_plane *old = &display_pending_state(fbdev->display)->planes[index];
	struct display_plane plane = { .enabled = true,
				       .destination = { .x = data->pos.x, .y = data->pos.y },
				       .auto_refresh = true };
	int error = read_plane(file, data, &plane);

	/* A window that gets another framebuffer is no longer the one that a pan put there. */
	if (index == AICFB_WINDOW &&
	    !display_framebuffer_equal(&plane.framebuffer, &old->framebuffer))
		aicfb_forget_pan(fbdev);
	if (!error)
		display_default_set_plane(fbdev->display, index, &plane);
	display_framebuffer_put(&plane.framebuffer);
	return error;
}

int aicfb_set_layer(const struct fbdev_file *file, const struct aicfb_layer_data *data)
{
	struct fbdev *fbdev = file->fbdev;
	struct fb_size output = fbdev_pending_geometry(fbdev)->size;
	struct mpp_point position = data->enable ? data->pos : (struct mpp_point){ 0 };
	int index = aicfb_layer_index(data);

	if (index < 0 || (uint32_t)position.x >= output.width ||
	    (uint32_t)position.y >= output.height)
		return -EINVAL;
	fbdev->pending.layers.asked[index] = *data;
	if (index == AICFB_WINDOW && (!data->enable || describes_default(fbdev, &data->buf))) {
		aicfb_forget_pan(fbdev);
		display_default_show(fbdev->display, data->enable, position.x, position.y);
		return 0;
	}
	if (data->enable)
		return set_plane(file, data, (size_t)index);
	display_default_set_plane(fbdev->display, (size_t)index, NULL);
	return 0;
}
