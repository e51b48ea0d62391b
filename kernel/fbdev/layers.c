/* AICFB requests that read and update layers, one at a time or as a list, in either layout. */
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

struct aicfb_layer_data aicfb_describe_layer(const struct fbdev *fbdev,
					     const struct aicfb_layers *layers,
					     const struct display_state *state, size_t index)
{
	const struct display_layer *layer = &state->layers[index];
	struct aicfb_layer_data data = layers->asked[index];

	data.enable = layer->enabled;
	data.layer_id = index == AICFB_VIDEO ? AICFB_LAYER_TYPE_VIDEO : AICFB_LAYER_TYPE_UI;
	data.rect_id = index == AICFB_VIDEO ? 0 : (uint32_t)index - AICFB_WINDOW;
	if (layer->enabled)
		data.pos = (struct mpp_point){ (int32_t)layer->place.x, (int32_t)layer->place.y };
	/* A first window that was turned off with no description comes back as the picture. */
	if (index == AICFB_WINDOW &&
	    (layer->enabled ? !layer->planes[0].buffer : !data.buf.size.width))
		data.buf = aicfb_describe_picture(fbdev, state);
	return data;
}

/* Fills in the layer that *data names. */
static int get_layer(struct fbdev *fbdev, struct aicfb_layer_data *data)
{
	int index = aicfb_layer_index(data);

	if (index < 0)
		return index;
	*data = aicfb_describe_layer(fbdev, &fbdev_notes(fbdev)->layers, fbdev_state(fbdev),
				     (size_t)index);
	return 0;
}

static int note_layout(struct fbdev_file *file, bool documented, int error)
{
	if (!error)
		file->documented_layout = documented;
	return error;
}

int aicfb_get_layer(struct fbdev_file *file, union argument *argument)
{
	return note_layout(file, false, get_layer(file->fbdev, &argument->layer));
}

int aicfb_get_layer_doc(struct fbdev_file *file, union argument *argument)
{
	struct aicfb_layer_data data = from_documented(&argument->layer_doc);
	int error = get_layer(file->fbdev, &data);

	argument->layer_doc = to_documented(&data);
	return note_layout(file, true, error);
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
			if (!fb_rect_empty(fb_rect_intersect(display_layer_area(state, i),
							     display_layer_area(state, j))))
				return true;
	return false;
}

static int check_layers(const struct fbdev_file *file, int error)
{
	return !error && windows_overlap(fbdev_draft(file->fbdev)) ? -EINVAL : error;
}

static int update(struct fbdev_file *file, const struct aicfb_layer_data *data)
{
	return check_layers(file, aicfb_draft_layer(file, data));
}

int aicfb_update_layer(struct fbdev_file *file, union argument *argument)
{
	return note_layout(file, false, update(file, &argument->layer));
}

int aicfb_update_layer_doc(struct fbdev_file *file, union argument *argument)
{
	struct aicfb_layer_data data = from_documented(&argument->layer_doc);

	return note_layout(file, true, update(file, &data));
}

static int draft_entry(struct fbdev_file *file, uintptr_t entries, size_t index)
{
	union argument entry;
	size_t bytes = file->documented_layout ? sizeof(entry.layer_doc) : sizeof(entry.layer);
	struct aicfb_layer_data data;

	if (copy_from_user(&entry, (const void __user *)(entries + index * bytes), bytes))
		return -EFAULT;
	data = file->documented_layout ? from_documented(&entry.layer_doc) : entry.layer;
	return aicfb_draft_layer(file, &data);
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
		error = draft_entry(file, entries, i);
	return check_layers(file, error);
}
