/* The fb_dev_ops methods of one virtio GPU head (scanout): its modes and the resource it shows. */
#include "drivers/fb/virtio_gpu/gpu.h"

#define MIN_PIXELS 16		  /* the smallest width and height that QEMU scans out */
#define BACKING_ENTRY_LIMIT 16384 /* the most that QEMU accepts in one request */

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

/* Only records the mode. gpu_load_buffer() sends it to the host, together with the buffer. */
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
	if ((format != FB_FORMAT_BGRA32 && format != FB_FORMAT_RGBA32) || size.height < MIN_PIXELS)
		return -EINVAL;
	size.width = MAX(size.width, MIN_PIXELS);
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

/* Submits requests that change the host's state, and remembers if they failed. */
static int submit_change(struct gpu_head *head, const struct gpu_request *requests, size_t count)
{
	head->state_unknown = gpu_submit(head->gpu, requests, count, NULL) != 0;
	return head->state_unknown ? -EIO : 0;
}

/* An error reply is not a failure here: after an earlier error, the resource may not exist. */
static int destroy_spare(struct gpu_head *head)
{
	struct gpu_request request = { .hdr.type = VIRTIO_GPU_CMD_RESOURCE_UNREF,
				       .unref = { head->spare } };
	int error = head->spare_may_exist ? gpu_submit(head->gpu, &request, 1, NULL) : 0;

	head->spare_may_exist = error != 0;
	return error == -ETIMEDOUT ? -EIO : 0;
}

/*
 * Builds the request that attaches the resource's backing. The resource has the mode's size, and
 * its backing starts at the row that was panned to. A transfer could select those rows with its
 * offset instead, but QEMU 7.2 then copies row by row, at a third of the speed.
 */
static struct gpu_request attach(struct gpu_head *head, uint32_t resource_id)
{
	size_t skipped = head->top_row * head->mode.layer.pitch;
	struct gpu_request request = { .hdr.type = VIRTIO_GPU_CMD_RESOURCE_ATTACH_BACKING,
				       .attach = { .resource_id = resource_id, .nr_entries = 1 } };

	head->backing_changed = false;
	if (head->entry_count) {
		request.attach.nr_entries = head->entry_count;
		request.attach.first = head->entries[0];
		request.attach.others = head->entries + 1;
	} else {
		request.attach.first.addr = port_dma_address(head->buffer) + skipped;
		request.attach.first.length = head->buffer_bytes - skipped;
	}
	return request;
}

static struct gpu_request detach(const struct gpu_head *head)
{
	return (struct gpu_request){ .hdr.type = VIRTIO_GPU_CMD_RESOURCE_DETACH_BACKING,
				     .detach = { head->shown } };
}

static struct gpu_request transfer(const struct gpu_head *head, uint32_t resource_id,
				   struct fb_rect area)
{
	const struct fb_layer_info *layer = &head->mode.layer;
	uint64_t offset = area.y * layer->pitch + area.x * layer->stride;

	return (struct gpu_request){ .hdr.type = VIRTIO_GPU_CMD_TRANSFER_TO_HOST_2D,
				     .transfer = { area, offset, resource_id } };
}

/* Scans the buffer out through a new resource, and then destroys the previous resource. */
static int show_buffer(struct gpu_head *head)
{
	const struct fb_rect all = whole_mode(head);
	const uint32_t fresh = head->spare;
	const uint32_t format = head->mode.layer.format == FB_FORMAT_BGRA32
					? VIRTIO_GPU_FORMAT_B8G8R8X8_UNORM
					: VIRTIO_GPU_FORMAT_R8G8B8X8_UNORM;
	const struct gpu_request requests[GPU_BATCH_LIMIT] = {
		{ .hdr.type = VIRTIO_GPU_CMD_RESOURCE_CREATE_2D,
		  .create = { fresh, format, all.width, all.height } },
		attach(head, fresh),
		transfer(head, fresh, all),
		{ .hdr.type = VIRTIO_GPU_CMD_SET_SCANOUT,
		  .set_scanout = { all, head->number, fresh } },
		{ .hdr.type = VIRTIO_GPU_CMD_RESOURCE_FLUSH, .flush = { all, fresh } },
	};

	if (destroy_spare(head))
		return -EIO;
	head->spare_may_exist = true;
	if (submit_change(head, requests, ARRAY_SIZE(requests)))
		return -EIO;
	head->spare = head->shown;
	head->spare_may_exist = head->shown_exists;
	head->shown = fresh;
	head->shown_exists = true;
	destroy_spare(head); /* if this fails, the next call retries it */
	return 0;
}

static void free_buffer(struct gpu_head *head)
{
	if (head->buffer)
		gpu_free_buffer(head->gpu, head->buffer, head->buffer_bytes);
	head->buffer = NULL;
}

/* The most pages that an image of the current mode can touch. */
static size_t entry_limit(const struct gpu_head *head)
{
	return DIV_ROUND_UP(head->mode.buffer_size, PAGE_BYTES) + 1;
}

static void free_entries(struct gpu_head *head)
{
	if (head->entries)
		port_free_dma(head->entries, entry_limit(head) * sizeof(*head->entries));
	head->entries = NULL;
	head->entry_count = 0;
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

/* Detaches the backing but keeps the resource, so the host goes on showing the last image. */
static int gpu_unload_buffer(struct fb_dev *dev, void __phys **base)
{
	struct gpu_head *head = head_of(dev);
	struct gpu_request request;

	if (head->state_unknown && show_buffer(head))
		return -EIO;
	request = detach(head);
	if (submit_change(head, &request, 1))
		return -EIO;
	free_buffer(head);
	free_entries(head);
	return 0;
}

/* If this were inlined, its requests would be on the stack beside those of show_buffer(). */
static __attribute__((noinline)) int send_rect(struct gpu_head *head, struct fb_rect area)
{
	struct fb_rect all = whole_mode(head), rest = area;
	struct gpu_request requests[GPU_BATCH_LIMIT];
	size_t count = 0;

	if (head->backing_changed) {
		requests[count++] = detach(head);
		requests[count++] = attach(head, head->shown);
	}
	/*
	 * If a transfer covers whole rows and starts at the top, QEMU 7.2 copies the entire
	 * resource. Sending the first column separately avoids that.
	 */
	if (!area.y && area.width == all.width && area.height < all.height) {
		requests[count++] =
			transfer(head, head->shown, (struct fb_rect){ 0, 0, 1, area.height });
		rest.x++;
		rest.width--;
	}
	requests[count++] = transfer(head, head->shown, rest);
	requests[count++] = (struct gpu_request){ .hdr.type = VIRTIO_GPU_CMD_RESOURCE_FLUSH,
						  .flush = { area, head->shown } };
	return submit_change(head, requests, count);
}

static int gpu_flush_rect(struct fb_dev *dev, struct fb_rect area)
{
	struct gpu_head *head = head_of(dev);

	return head->state_unknown ? show_buffer(head) : send_rect(head, area);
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
	head->backing_changed |= head->top_row != pan.y;
	head->top_row = pan.y;
	return 0;
}

/* Makes an entry for each run of physically contiguous pages. */
static void list_pages(struct gpu_head *head, const uint8_t *memory)
{
	const uint8_t *end = memory + head->mode.buffer_size;
	struct virtio_gpu_mem_entry *entry = NULL;

	for (size_t bytes; memory < end; memory += bytes) {
		uint64_t address = port_page_address(memory);

		bytes = MIN(PAGE_BYTES - (uintptr_t)memory % PAGE_BYTES, (size_t)(end - memory));
		if (!entry || entry->addr + entry->length != address) {
			entry = &head->entries[head->entry_count++];
			*entry = (struct virtio_gpu_mem_entry){ .addr = address };
		}
		entry->length += bytes;
	}
}

/* The host reads a backing only during a transfer, so the next flush can attach the new one. */
static int gpu_set_scanout(struct fb_dev *dev, const void *memory)
{
	struct gpu_head *head = head_of(dev);

	if (memory && (entry_limit(head) > BACKING_ENTRY_LIMIT || !port_page_address(memory)))
		return -EINVAL;
	if (memory && !head->entries) {
		head->entries = port_alloc_dma(entry_limit(head) * sizeof(*head->entries));
		if (!head->entries)
			return -ENOMEM;
	}
	head->entry_count = 0;
	if (memory)
		list_pages(head, memory);
	head->backing_changed = true;
	return 0;
}

static ssize_t gpu_read_edid(struct fb_dev *dev, void *edid, size_t bytes)
{
	struct gpu_head *head = head_of(dev);
	struct gpu_request request = { .hdr.type = VIRTIO_GPU_CMD_GET_EDID,
				       .get_edid = { head->number } };
	struct gpu_reply *reply = &head->reply;

	if (!(head->gpu->virtio.features & VIRTIO_GPU_F_EDID))
		return 0;
	if (gpu_submit(head->gpu, &request, 1, reply) ||
	    reply->edid.size > sizeof(reply->edid.edid))
		return -EIO;
	bytes = MIN(bytes, reply->edid.size);
	memcpy(edid, reply->edid.edid, bytes);
	return (ssize_t)bytes;
}

static bool can_show(struct fb_size size)
{
	return MIN(size.width, size.height) >= MIN_PIXELS &&
	       MAX(size.width, size.height) <= FB_SIZE_LIMIT;
}

/* A display event does not say which head changed, so unchanged heads return -ENODATA. */
static int gpu_preferred_size(struct fb_dev *dev, struct fb_size *size)
{
	struct gpu_head *head = head_of(dev);
	struct gpu_request request = { .hdr.type = VIRTIO_GPU_CMD_GET_DISPLAY_INFO };
	const struct virtio_gpu_display_one *display = &head->reply.pmodes[head->number];
	struct fb_size window;

	if (gpu_submit(head->gpu, &request, 1, &head->reply))
		return -EIO;
	window = (struct fb_size){ display->r.width, display->r.height };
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
	.set_scanout = gpu_set_scanout,
};

/* Mode 0 has the size that the EDID prefers or, without an EDID, that of the host's window. */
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
