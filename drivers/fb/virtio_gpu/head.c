/* One head of a virtio GPU: its modes, and the resource that it shows. */
#include "drivers/fb/virtio_gpu/gpu.h"

#define LEAST_PIXELS 16 /* across and down, that QEMU scans out */

static const uint32_t formats[GPU_FORMAT_COUNT] = { FB_FORMAT_BGRA32, FB_FORMAT_RGBA32 };

static struct gpu_head *head_of(struct fb_dev *dev)
{
	return container_of(dev, struct gpu_head, dev);
}

static struct fb_mode_info *gpu_get_mode_info(struct fb_dev *dev, size_t index)
{
	struct gpu_head *head = head_of(dev);

	return index < head->mode_count ? fb_packed_mode_info(&head->modes[index]) : NULL;
}

static int gpu_put_mode_info(struct fb_dev *dev, size_t index)
{
	return 0;
}

/* The host learns of a mode together with its buffer, in gpu_load_buffer(). */
static int gpu_set_mode(struct fb_dev *dev, size_t index)
{
	struct gpu_head *head = head_of(dev);

	head->mode = head->modes[index];
	head->index = index;
	return 0;
}

static ssize_t gpu_get_mode(struct fb_dev *dev)
{
	return (ssize_t)head_of(dev)->index;
}

static int gpu_describe_custom(struct fb_dev *dev, uint32_t format, struct fb_size size,
			       struct fb_packed_mode *mode)
{
	if ((format != FB_FORMAT_BGRA32 && format != FB_FORMAT_RGBA32) ||
	    size.height < LEAST_PIXELS)
		return -EINVAL;
	size.width = MAX(size.width, LEAST_PIXELS);
	*mode = fb_packed_mode(format, size, 0);
	return 0;
}

static int gpu_set_custom(struct fb_dev *dev, const struct fb_packed_mode *mode)
{
	struct gpu_head *head = head_of(dev);

	head->mode = *mode;
	head->index = head->mode_count;
	return 0;
}

static struct fb_rect whole_mode(const struct gpu_head *head)
{
	return (struct fb_rect){ 0, 0, head->mode.layer.width, head->mode.layer.height };
}

/* For requests that change what the host holds. */
static int run(struct gpu_head *head, const struct gpu_request *requests, size_t count)
{
	head->in_doubt = gpu_run(head->gpu, requests, count, NULL) != 0;
	return head->in_doubt ? -EIO : 0;
}

/* A refusal will do: after a failure the host may never have made it. */
static int destroy_spare(struct gpu_head *head)
{
	struct gpu_request request = { .header.type = GPU_DESTROY, .destroy = { head->spare } };
	int error = head->spare_may_exist ? gpu_run(head->gpu, &request, 1, NULL) : 0;

	head->spare_may_exist = error != 0;
	return error == -ETIMEDOUT ? -EIO : 0;
}

/*
 * The resource has the mode's size, and is backed by the rows that a pan has chosen. A transfer
 * could name them by its offset instead, but QEMU 7.2 then copies row by row, at a third the speed.
 */
static struct gpu_request attach(struct gpu_head *head, uint32_t resource)
{
	size_t skipped = head->top_row * head->mode.layer.pitch;

	head->attached_row = head->top_row;
	return (struct gpu_request){ .header.type = GPU_ATTACH,
				     .attach = { resource, 1,
						 port_dma_address(head->buffer) + skipped,
						 head->buffer_bytes - skipped } };
}

static struct gpu_request detach(const struct gpu_head *head)
{
	return (struct gpu_request){ .header.type = GPU_DETACH, .detach = { head->shown } };
}

static struct gpu_request transfer(const struct gpu_head *head, uint32_t resource,
				   struct fb_rect area)
{
	const struct fb_layer_info *layer = &head->mode.layer;
	uint64_t offset = area.y * layer->pitch + area.x * layer->stride;

	return (struct gpu_request){ .header.type = GPU_TRANSFER,
				     .transfer = { area, offset, resource } };
}

/* Shows the buffer through a new resource, and only then lets the old one go. */
static int show_buffer(struct gpu_head *head)
{
	const struct fb_rect all = whole_mode(head);
	const uint32_t fresh = head->spare;
	const uint32_t format = head->mode.layer.format == FB_FORMAT_BGRA32 ? GPU_FORMAT_B8G8R8X8
									    : GPU_FORMAT_R8G8B8X8;
	const struct gpu_request requests[GPU_BATCH_LIMIT] = {
		{ .header.type = GPU_CREATE, .create = { fresh, format, all.width, all.height } },
		attach(head, fresh),
		transfer(head, fresh, all),
		{ .header.type = GPU_SET_SCANOUT, .set_scanout = { all, head->number, fresh } },
		{ .header.type = GPU_FLUSH, .flush = { all, fresh } },
	};

	if (destroy_spare(head))
		return -EIO;
	head->spare_may_exist = true;
	if (run(head, requests, ARRAY_SIZE(requests)))
		return -EIO;
	head->spare = head->shown;
	head->spare_may_exist = head->shown_exists;
	head->shown = fresh;
	head->shown_exists = true;
	destroy_spare(head); /* or else next time */
	return 0;
}

static void free_buffer(struct gpu_head *head)
{
	if (head->buffer)
		gpu_free_buffer(head->gpu, head->buffer, head->buffer_bytes);
	head->buffer = NULL;
}

static int gpu_load_room(struct fb_dev *dev, size_t room_bytes, void __phys **base_out)
{
	struct gpu_head *head = head_of(dev);

	head->buffer = port_alloc_dma(room_bytes);
	head->buffer_bytes = room_bytes;
	head->top_row = 0;
	if (!head->buffer)
		return -ENOMEM;
	if (show_buffer(head)) {
		free_buffer(head);
		destroy_spare(head);
		return -EIO;
	}
	*base_out = phys_pointer(port_dma_address(head->buffer));
	return 0;
}

static int gpu_load_buffer(struct fb_dev *dev, void __phys **base_out)
{
	return gpu_load_room(dev, head_of(dev)->mode.buffer_size, base_out);
}

/* The resource stays, so the host keeps showing the last picture. */
static int gpu_unload_buffer(struct fb_dev *dev, void __phys **base)
{
	struct gpu_head *head = head_of(dev);
	struct gpu_request request;

	if (head->in_doubt && show_buffer(head))
		return -EIO;
	request = detach(head);
	if (run(head, &request, 1))
		return -EIO;
	free_buffer(head);
	return 0;
}

static int gpu_flush_rect(struct fb_dev *dev, struct fb_rect area)
{
	struct gpu_head *head = head_of(dev);
	struct fb_rect all = whole_mode(head), rest = area;
	struct gpu_request requests[GPU_BATCH_LIMIT];
	size_t count = 0;

	if (head->in_doubt)
		return show_buffer(head);
	if (head->attached_row != head->top_row) {
		requests[count++] = detach(head);
		requests[count++] = attach(head, head->shown);
	}
	/* Asked for whole rows from the top, however few, QEMU 7.2 copies the whole picture. */
	if (!area.y && area.width == all.width && area.height < all.height) {
		requests[count++] =
			transfer(head, head->shown, (struct fb_rect){ 0, 0, 1, area.height });
		rest.x++;
		rest.width--;
	}
	requests[count++] = transfer(head, head->shown, rest);
	requests[count++] =
		(struct gpu_request){ .header.type = GPU_FLUSH, .flush = { area, head->shown } };
	return run(head, requests, count);
}

static int gpu_flush_buffer(struct fb_dev *dev)
{
	return gpu_flush_rect(dev, whole_mode(head_of(dev)));
}

static int gpu_pan(struct fb_dev *dev, struct fb_pan pan)
{
	struct gpu_head *head = head_of(dev);

	if (pan.x || pan.pitch_bytes != head->mode.layer.pitch)
		return -EINVAL;
	head->top_row = pan.y;
	return 0;
}

static ssize_t gpu_read_edid(struct fb_dev *dev, void *edid, size_t bytes)
{
	struct gpu_head *head = head_of(dev);
	struct gpu_request request = { .header.type = GPU_GET_EDID, .get_edid = { head->number } };
	struct gpu_reply reply;

	if (!(head->gpu->virtio.features & GPU_FEATURE_EDID))
		return 0;
	if (gpu_run(head->gpu, &request, 1, &reply) || reply.edid.bytes > sizeof(reply.edid.data))
		return -EIO;
	bytes = MIN(bytes, reply.edid.bytes);
	memcpy(edid, reply.edid.data, bytes);
	return (ssize_t)bytes;
}

static bool can_show(struct fb_size size)
{
	return MIN(size.width, size.height) >= LEAST_PIXELS &&
	       MAX(size.width, size.height) <= FB_SIZE_LIMIT;
}

/* An event does not say which head it is about. For the others, this gives -ENODATA. */
static int gpu_preferred_size(struct fb_dev *dev, struct fb_size *size)
{
	struct gpu_head *head = head_of(dev);
	struct gpu_request request = { .header.type = GPU_GET_DISPLAY_INFO };
	struct gpu_reply reply;
	const struct gpu_display *display = &reply.displays[head->number];
	struct fb_size window;

	if (gpu_run(head->gpu, &request, 1, &reply))
		return -EIO;
	window = (struct fb_size){ display->area.width, display->area.height };
	if (!display->enabled || !can_show(window) ||
	    !memcmp(&window, &head->window, sizeof(window)))
		return -ENODATA;
	*size = head->window = window;
	return 0;
}

static const struct fb_dev_ops gpu_ops = {
	.get_mode_info = gpu_get_mode_info,
	.put_mode_info = gpu_put_mode_info,
	.set_mode = gpu_set_mode,
	.get_mode = gpu_get_mode,
	.load_buffer = gpu_load_buffer,
	.unload_buffer = gpu_unload_buffer,
	.flush_buffer = gpu_flush_buffer,
	.flush_rect = gpu_flush_rect,
	.pan = gpu_pan,
	.describe_custom = gpu_describe_custom,
	.set_custom = gpu_set_custom,
	.read_edid = gpu_read_edid,
	.preferred_size = gpu_preferred_size,
	.load_room = gpu_load_room,
};

/* Mode 0 has the EDID's size, or else the window's. */
static int list_modes(struct gpu_head *head)
{
	struct fb_size fallback = FB_FALLBACK_SIZE;
	struct fb_mode_range range = {
		.most = { FB_SIZE_LIMIT, FB_SIZE_LIMIT },
		.formats = formats,
		.format_count = ARRAY_SIZE(formats),
	};

	if (gpu_preferred_size(&head->dev, &fallback) == -EIO)
		return -EIO;
	range.preferred = fb_size_from_edid(&head->dev, fallback);
	if (!can_show(range.preferred))
		range.preferred = fallback;
	head->mode_count = fb_list_modes(&range, head->modes);
	head->mode = head->modes[0];
	return 0;
}

int gpu_add_head(struct gpu *gpu, uint32_t number)
{
	struct gpu_head *head = port_alloc(sizeof(*head));
	int error;

	if (!head)
		return -ENOMEM;
	head->dev = (struct fb_dev){ .name = "virtio-gpu", .ops = &gpu_ops, .loads_zeroed = true };
	head->gpu = gpu;
	head->number = number;
	head->shown = 2 * number + 1; /* 0 means no resource */
	head->spare = 2 * number + 2;
	gpu->heads[number] = head;
	error = list_modes(head);
	if (!error)
		error = fb_dev_register(&head->dev);
	if (error) {
		gpu->heads[number] = NULL;
		free_buffer(head);
		port_free(head);
	}
	return error;
}
