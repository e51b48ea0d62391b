/* Turns a program's description of a layer into one that the display can trust. */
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

/* One direction of a crop: in whole chroma samples, and clipped to the buffer. */
static bool read_span(int32_t asked_start, int32_t asked_length, uint32_t size, unsigned int shift,
		      uint32_t *start, uint32_t *length)
{
	if (asked_start < 0 || (uint32_t)asked_start >= size || asked_length < 0)
		return false;
	*start = (uint32_t)asked_start >> shift << shift;
	*length = MIN((uint32_t)asked_length >> shift << shift, size - *start);
	return *length;
}

static bool read_crop(const struct mpp_buf *buf, struct display_layer *layer)
{
	layer->crop = fb_rect_of(layer->size);
	return !buf->crop_en ||
	       (read_span(buf->crop.x, buf->crop.width, layer->size.width,
			  layer->format.chroma_shift_x, &layer->crop.x, &layer->crop.width) &&
		read_span(buf->crop.y, buf->crop.height, layer->size.height,
			  layer->format.chroma_shift_y, &layer->crop.y, &layer->crop.height));
}

static bool read_scaled(int32_t asked, uint32_t cropped, uint32_t *scaled)
{
	*scaled = asked ? (uint32_t)asked : cropped;
	return asked >= 0 && *scaled <= cropped * SCALE_LIMIT && *scaled * SCALE_LIMIT >= cropped;
}

static bool read_shape(const struct aicfb_layer_data *data, struct display_layer *layer)
{
	bool is_video = data->layer_id == AICFB_LAYER_TYPE_VIDEO;
	struct mpp_size scale = is_video ? data->scale_size : (struct mpp_size){ 0 };

	if (!mpp_format_decode(data->buf.format, &layer->format) ||
	    (layer->format.model == PIXEL_YUV && !is_video))
		return false;
	if (layer->format.model == PIXEL_YUV)
		layer->format.space = MPP_BUF_COLOR_SPACE_GET(data->buf.flags);
	return read_size(data->buf.size, &layer->format, &layer->size) &&
	       read_crop(&data->buf, layer) &&
	       read_scaled(scale.width, layer->crop.width, &layer->place.width) &&
	       read_scaled(scale.height, layer->crop.height, &layer->place.height);
}

/*
 * A program may read a window, put a descriptor in the place of its address and say so with the
 * flag alone. No address is as low as a descriptor.
 */
static bool names_descriptors(const struct aicfb_layer_data *data)
{
	return data->buf.buf_type == MPP_DMA_BUF_FD ||
	       (data->layer_id == AICFB_LAYER_TYPE_UI &&
		(data->buf.flags & MPP_BUF_PAN_DISPLAY_DMABUF) &&
		data->buf.phy_addr[0] < DEVICE_FIRST_ADDRESS);
}

static int read_plane(const struct fbdev_file *file, const struct aicfb_layer_data *data,
		      unsigned int index, struct display_layer *layer)
{
	const struct mpp_buf *buf = &data->buf;
	struct display_plane *plane = &layer->planes[index];
	uint64_t bytes;
	int error;

	plane->pitch_bytes = buf->stride[MIN(index, 1U)];
	if (!pixel_plane_size(&layer->format, index, layer->size.width, layer->size.height,
			      plane->pitch_bytes, &bytes))
		return -EINVAL;
	if (names_descriptors(data))
		error = aicfb_buffer_of_fd(file, buf->fd[index], &plane->buffer);
	else
		error = aicfb_buffer_at(file, buf->phy_addr[index], &plane->buffer, &plane->offset);
	if (error)
		return error;
	return range_fits(plane->offset, bytes, plane->buffer->bytes) ? 0 : -EINVAL;
}

static int read_buffer(const struct fbdev_file *file, const struct aicfb_layer_data *data,
		       struct display_layer *layer)
{
	int error = 0;

	if (data->buf.buf_type > MPP_PHY_ADDR || !read_shape(data, layer))
		return -EINVAL;
	for (unsigned int i = 0; i < pixel_plane_count(&layer->format) && !error; i++)
		error = read_plane(file, data, i, layer);
	return error;
}

/* The state's picture is the display's present one, though it may be panned elsewhere. */
struct mpp_buf aicfb_describe_picture(const struct fbdev *fbdev, const struct display_state *state)
{
	const struct display_picture *picture = &state->picture;
	uint32_t pitch_bytes = fbdev->display->current->plan.pitch_bytes;
	uint64_t offset = (uint64_t)state->pan_y * pitch_bytes;

	if (state->pan_x)
		offset += pixel_min_pitch(&picture->format, 0, state->pan_x);
	return (struct mpp_buf){
		.buf_type = MPP_PHY_ADDR,
		.phy_addr = { fbdev_address(fbdev->display) + (uint32_t)offset },
		.stride = { pitch_bytes },
		.size = { (int32_t)picture->size.width, (int32_t)picture->size.height },
		.format = mpp_format_encode(&picture->format),
	};
}

/* Whether it is what we would say of /dev/fbN, whose format need not be one of AICFB's. */
static bool is_picture(const struct fbdev *fbdev, const struct mpp_buf *buf)
{
	struct mpp_buf own = aicfb_describe_picture(fbdev, fbdev_draft(fbdev));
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

static bool same_pixels(const struct display_layer *a, const struct display_layer *b)
{
	return a->planes[0].buffer == b->planes[0].buffer &&
	       a->planes[0].offset == b->planes[0].offset &&
	       a->planes[0].pitch_bytes == b->planes[0].pitch_bytes &&
	       pixel_format_equal(&a->format, &b->format) && fb_size_equal(a->size, b->size);
}

int aicfb_draft_layer(const struct fbdev_file *file, const struct aicfb_layer_data *data)
{
	struct fbdev *fbdev = file->fbdev;
	struct fb_size screen = fbdev_draft(fbdev)->picture.size;
	int index = aicfb_layer_index(data), error = 0;
	struct display_layer layer;

	if (index < 0)
		return index;
	memset(&layer, 0, sizeof(layer));
	layer.enabled = data->enable;
	if (layer.enabled) {
		layer.place.x = (uint32_t)data->pos.x;
		layer.place.y = (uint32_t)data->pos.y;
		if (layer.place.x >= screen.width || layer.place.y >= screen.height)
			return -EINVAL;
		if (index != AICFB_WINDOW || !is_picture(fbdev, &data->buf))
			error = read_buffer(file, data, &layer);
	}
	/* A window that is given other pixels is no longer the one that a pan put there. */
	if (index == AICFB_WINDOW && !same_pixels(&layer, &fbdev_draft(fbdev)->layers[index]))
		aicfb_forget_pan(fbdev);
	fbdev->draft.layers.asked[index] = *data;
	if (!error)
		display_set_layer(fbdev->display, (size_t)index, &layer);
	for (size_t i = 0; i < DISPLAY_PLANE_LIMIT; i++)
		display_buffer_put(layer.planes[i].buffer);
	return error;
}
