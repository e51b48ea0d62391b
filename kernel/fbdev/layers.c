/* AICFB ioctls that read and update layers, singly or as a list, in either structure layout. */
#include "kernel/fbdev/private.h"

static struct aicfb_layer_data from_documented(const struct aicfb_layer_data_doc *doc)
{
	const struct aicfb_buffer *buf = &doc->buf;
	struct aicfb_layer_data data = {
		doc->enable,
		doc->layer_id,
		doc->rect_id,
		doc->scale_size,
		doc->pos,
		{ .buf_type = buf->phy_addr[0] ? MPP_PHY_ADDR : MPP_DMA_BUF_FD,
		  .size = buf->size,
		  .crop_en = buf->crop_en,
		  .crop = buf->crop,
		  .format = buf->format,
		  .flags = buf->buf_flags },
	};

	memcpy(data.buf.phy_addr, buf->phy_addr[0] ? buf->phy_addr : buf->dmabuf_fd,
	       sizeof(data.buf.phy_addr));
	memcpy(data.buf.stride, buf->stride, sizeof(data.buf.stride));
	return data;
}

static struct aicfb_layer_data_doc to_documented(const struct aicfb_layer_data *data)
{
	const struct mpp_buf *buf = &data->buf;
	struct aicfb_layer_data_doc doc = {
		data->enable,
		data->layer_id,
		data->rect_id,
		data->scale_size,
		data->pos,
		{ .size = buf->size,
		  .crop_en = buf->crop_en,
		  .crop = buf->crop,
		  .format = buf->format,
		  .buf_flags = buf->flags },
	};

	memcpy(buf->buf_type == MPP_PHY_ADDR ? doc.buf.phy_addr : doc.buf.dmabuf_fd, buf->phy_addr,
	       sizeof(buf->phy_addr));
	memcpy(doc.buf.stride, buf->stride, sizeof(doc.buf.stride));
	return doc;
}

static struct aicfb_layer_data describe_layer(const struct fbdev *fbdev,
					      const struct aicfb_layers *layers,
					      const struct display_state *state,
					      const struct display_default_state *base,
					      size_t index)
{
	const struct display_plane *plane = &state->planes[index];
	struct aicfb_layer_data data = layers->asked[index];

	data.enable = plane->enabled;
	data.layer_id = index == AICFB_VIDEO ? AICFB_LAYER_TYPE_VIDEO : AICFB_LAYER_TYPE_UI;
	data.rect_id = index == AICFB_VIDEO ? 0 : (uint32_t)index - AICFB_WINDOW;
	if (plane->enabled)
		data.pos = (struct mpp_point){ plane->destination.x, plane->destination.y };

	/* If window 0 was disabled without a description, it reads back as /dev/fbN. */
	if (index == AICFB_WINDOW && (plane->enabled ? base->on_plane : !data.buf.size.width))
		data.buf = aicfb_describe_default(fbdev, base);
	return data;
}

struct aicfb_layer_data aicfb_describe_pending_layer(const struct fbdev *fbdev, size_t index)
{
	return describe_layer(fbdev, &fbdev->pending.layers, display_pending_state(fbdev->display),
			      display_default_pending(fbdev->display), index);
}

/* Fills in the layer that *data names. */
static int get_layer(struct fbdev *fbdev, struct aicfb_layer_data *data)
{
	int index = aicfb_layer_index(data);

	if (index < 0)
		return index;
	*data = describe_layer(fbdev, &fbdev->settings.layers, fbdev_state(fbdev),
			       display_default_state(fbdev->display), (size_t)index);
	return 0;
}

static int remember_layout(struct fbdev_file *file, bool documented, int error)
{
	if (!error)
		file->documented_layout = documented;
	return error;
}

int aicfb_get_layer(struct fbdev_file *file, union argument *argument)
{
	return remember_layout(file, false, get_layer(file->fbdev, &argument->layer));
}

int aicfb_get_layer_doc(struct fbdev_file *file, union argument *argument)
{
	struct aicfb_layer_data data = from_documented(&argument->layer_doc);
	int error = get_layer(file->fbdev, &data);

	argument->layer_doc = to_documented(&data);
	return remember_layout(file, true, error);
}

int aicfb_get_fb_layer(struct fbdev_file *file, union argument *argument)
{
	argument->layer = (struct aicfb_layer_data){ .layer_id = AICFB_LAYER_TYPE_UI };
	return get_layer(file->fbdev, &argument->layer);
}

static bool windows_overlap(const struct display_state *state)
{
	for (size_t i = AICFB_WINDOW; i < AICFB_LAYERS; i++)
		for (size_t j = AICFB_WINDOW; j < i; j++)
			if (!fb_rect_empty(fb_rect_intersect(display_plane_area(state, i),
							     display_plane_area(state, j))))
				return true;
	return false;
}

static int check_layers(const struct fbdev_file *file, int error)
{
	return !error && windows_overlap(display_pending_state(file->fbdev->display)) ? -EINVAL
										      : error;
}

static int update(struct fbdev_file *file, const struct aicfb_layer_data *data)
{
	return check_layers(file, aicfb_set_layer(file, data));
}

int aicfb_update_layer(struct fbdev_file *file, union argument *argument)
{
	return remember_layout(file, false, update(file, &argument->layer));
}

int aicfb_update_layer_doc(struct fbdev_file *file, union argument *argument)
{
	struct aicfb_layer_data data = from_documented(&argument->layer_doc);

	return remember_layout(file, true, update(file, &data));
}

static int set_entry(struct fbdev_file *file, uintptr_t entries, size_t index)
{
	union argument entry;
	size_t bytes = file->documented_layout ? sizeof(entry.layer_doc) : sizeof(entry.layer);
	struct aicfb_layer_data data;

	if (copy_from_user(&entry, (const void __user *)(entries + index * bytes), bytes))
		return -EFAULT;
	data = file->documented_layout ? from_documented(&entry.layer_doc) : entry.layer;
	return aicfb_set_layer(file, &data);
}

int aicfb_update_list(struct fbdev_file *file, union argument *argument)
{
	uintptr_t entries = argument->value + offsetof(struct aicfb_config_lists, layers);
	uint32_t count;
	int error = 0;

	if (copy_from_user(&count, (const void __user *)argument->value, sizeof(count)))
		return -EFAULT;
	if (count > AICFB_LIST_MAX)
		return -EINVAL;
	for (size_t i = 0; i < count && !error; i++)
		error = set_entry(file, entries, i);
	return check_layers(file, error);
}
