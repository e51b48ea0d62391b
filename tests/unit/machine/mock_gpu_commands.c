/* The mock GPU's 2D commands. */
#include <linux/virtio_gpu.h>
#include <stdlib.h>

#include "tests/unit/machine/mock_gpu.h"

#define OK VIRTIO_GPU_RESP_OK_NODATA
#define REFUSED VIRTIO_GPU_RESP_ERR_INVALID_RESOURCE_ID

union request {
	struct virtio_gpu_ctrl_hdr header;
	struct virtio_gpu_resource_create_2d create;
	struct virtio_gpu_resource_unref unref;
	struct virtio_gpu_resource_detach_backing detach;
	struct virtio_gpu_set_scanout scanout;
	struct virtio_gpu_resource_flush flush;
	struct virtio_gpu_transfer_to_host_2d transfer;
	struct virtio_gpu_cmd_get_edid edid;
	struct {
		struct virtio_gpu_resource_attach_backing to;
		struct virtio_gpu_mem_entry entries[MOCK_BACKING_ENTRIES];
	} attach;
};

static struct mock_resource *resource_of(uint32_t id)
{
	HOST_REQUIRE(id && id < MOCK_RESOURCES, "resource %u", id);
	return &mock_gpu.resources[id];
}

static void require_inside(const struct mock_resource *resource, struct virtio_gpu_rect area)
{
	HOST_REQUIRE(range_fits(area.x, area.width, resource->width) &&
			     range_fits(area.y, area.height, resource->height),
		     "a rectangle leaves its resource");
}

static uint32_t create(const union request *request, void *reply)
{
	struct mock_resource *resource = resource_of(request->create.resource_id);

	if (resource->pixels)
		return REFUSED;
	*resource = (struct mock_resource){ request->create.width, request->create.height };
	resource->pixels = malloc(sizeof(uint32_t) * resource->width * resource->height);
	return OK;
}

static uint32_t unref(const union request *request, void *reply)
{
	struct mock_resource *resource = resource_of(request->unref.resource_id);

	if (!resource->pixels)
		return REFUSED;
	for (size_t head = 0; head < MOCK_HEADS; head++) {
		if (mock_gpu.scanouts[head] == request->unref.resource_id) {
			mock_gpu.scanouts[head] = 0;
			mock_gpu.disabled_outputs++;
		}
	}
	free(resource->pixels);
	*resource = (struct mock_resource){ 0 };
	return OK;
}

static uint32_t attach(const union request *request, void *reply)
{
	struct mock_resource *resource = resource_of(request->attach.to.resource_id);

	if (!resource->pixels || resource->backing_count)
		return REFUSED;
	resource->backing_count = request->attach.to.nr_entries;
	for (size_t i = 0; i < resource->backing_count; i++)
		resource->backing[i] = (struct iovec){ (void *)request->attach.entries[i].addr,
						       request->attach.entries[i].length };
	return OK;
}

static uint32_t detach(const union request *request, void *reply)
{
	struct mock_resource *resource = resource_of(request->detach.resource_id);

	if (!resource->backing_count)
		return REFUSED;
	resource->backing_count = 0;
	return OK;
}

static uint8_t backing_byte(const struct mock_resource *resource, size_t offset)
{
	for (size_t i = 0; i < resource->backing_count; offset -= resource->backing[i++].iov_len)
		if (offset < resource->backing[i].iov_len)
			return *(const uint8_t *)(((uintptr_t)resource->backing[i].iov_base +
						   offset) ^
						  host_page_scramble);
	host_fail("past the backing");
}

static uint32_t transfer(const union request *request, void *reply)
{
	struct mock_resource *resource = resource_of(request->transfer.resource_id);
	struct virtio_gpu_rect area = request->transfer.r;

	if (!resource->backing_count)
		return REFUSED;
	require_inside(resource, area);
	if (!request->transfer.offset && area.width == resource->width)
		area.height = resource->height; /* as QEMU 7.2 does */
	for (size_t y = 0; y < area.height; y++) {
		size_t from = request->transfer.offset + y * resource->width * sizeof(uint32_t);
		uint32_t *to = &resource->pixels[(area.y + y) * resource->width + area.x];

		for (size_t i = 0; i < area.width * sizeof(uint32_t); i++)
			((uint8_t *)to)[i] = backing_byte(resource, from + i);
	}
	mock_gpu.transferred_pixels += (uint64_t)area.width * area.height;
	return OK;
}

static uint32_t set_scanout(const union request *request, void *reply)
{
	struct mock_resource *resource = resource_of(request->scanout.resource_id);
	uint32_t head = request->scanout.scanout_id;

	HOST_REQUIRE(head < mock_gpu.head_count, "head %u", head);
	if (!resource->backing_count)
		return REFUSED;
	require_inside(resource, request->scanout.r);
	mock_gpu.scanouts[head] = request->scanout.resource_id;
	free(mock_gpu.screens[head]);
	mock_gpu.screens[head] =
		calloc((size_t)resource->width * resource->height, sizeof(uint32_t));
	return OK;
}

static uint32_t flush(const union request *request, void *reply)
{
	struct mock_resource *resource = resource_of(request->flush.resource_id);
	struct virtio_gpu_rect area = request->flush.r;

	if (!resource->pixels)
		return REFUSED;
	require_inside(resource, area);
	for (size_t head = 0; head < MOCK_HEADS; head++) {
		for (size_t y = area.y; y < area.y + area.height; y++) {
			size_t first = y * resource->width + area.x;

			if (mock_gpu.scanouts[head] == request->flush.resource_id)
				memcpy(&mock_gpu.screens[head][first], &resource->pixels[first],
				       area.width * sizeof(uint32_t));
		}
	}
	return OK;
}

static uint32_t get_display_info(const union request *request, void *reply)
{
	struct virtio_gpu_resp_display_info *info = reply;

	for (size_t head = 0; head < MOCK_HEADS; head++) {
		info->pmodes[head].r.width = mock_gpu.windows[head].width;
		info->pmodes[head].r.height = mock_gpu.windows[head].height;
		info->pmodes[head].enabled = mock_gpu.windows[head].width != 0;
	}
	return VIRTIO_GPU_RESP_OK_DISPLAY_INFO;
}

static uint32_t get_edid(const union request *request, void *reply)
{
	struct virtio_gpu_resp_edid *edid = reply;

	HOST_REQUIRE(mock_gpu.features & BIT(VIRTIO_GPU_F_EDID), "EDID was not offered");
	edid->size = mock_gpu.edid_bytes;
	memcpy(edid->edid, mock_gpu.edid, sizeof(mock_gpu.edid));
	return VIRTIO_GPU_RESP_OK_EDID;
}

#define COMMAND(type, run, member, reply)                                            \
	{                                                                            \
		VIRTIO_GPU_CMD_##type, run, sizeof(((union request *)NULL)->member), \
			sizeof(struct virtio_gpu_##reply)                            \
	}

static const struct command {
	uint32_t type;
	uint32_t (*run)(const union request *request, void *reply);
	size_t request_bytes, reply_bytes;
} commands[] = {
	COMMAND(GET_DISPLAY_INFO, get_display_info, header, resp_display_info),
	COMMAND(GET_EDID, get_edid, edid, resp_edid),
	COMMAND(RESOURCE_CREATE_2D, create, create, ctrl_hdr),
	COMMAND(RESOURCE_UNREF, unref, unref, ctrl_hdr),
	COMMAND(RESOURCE_ATTACH_BACKING, attach, attach.to, ctrl_hdr),
	COMMAND(RESOURCE_DETACH_BACKING, detach, detach, ctrl_hdr),
	COMMAND(TRANSFER_TO_HOST_2D, transfer, transfer, ctrl_hdr),
	COMMAND(SET_SCANOUT, set_scanout, scanout, ctrl_hdr),
	COMMAND(RESOURCE_FLUSH, flush, flush, ctrl_hdr),
};

static size_t entry_bytes(const union request *request)
{
	if (request->header.type != VIRTIO_GPU_CMD_RESOURCE_ATTACH_BACKING)
		return 0;
	return request->attach.to.nr_entries * sizeof(request->attach.entries[0]);
}

uint32_t mock_gpu_execute(struct iovec request, struct iovec reply)
{
	const union request *asked = request.iov_base;
	struct virtio_gpu_ctrl_hdr *header = reply.iov_base;

	for (const struct command *command = commands; command < commands + ARRAY_SIZE(commands);
	     command++) {
		if (command->type != asked->header.type)
			continue;
		HOST_REQUIRE(request.iov_len == command->request_bytes + entry_bytes(asked) &&
				     reply.iov_len >= command->reply_bytes,
			     "request 0x%x has buffers of the wrong size", command->type);
		memset(header, 0, command->reply_bytes);
		header->type = command->run(asked, header);
		header->flags = asked->header.flags;
		header->fence_id =
			header->flags & VIRTIO_GPU_FLAG_FENCE ? asked->header.fence_id : 0;
		return command->reply_bytes;
	}
	host_fail("unknown request 0x%x", asked->header.type);
}

unsigned mock_gpu_resource_count(void)
{
	unsigned count = 0;

	for (size_t id = 0; id < MOCK_RESOURCES; id++)
		count += mock_gpu.resources[id].pixels != NULL;
	return count;
}

void mock_gpu_drop_resources(void)
{
	for (size_t id = 0; id < MOCK_RESOURCES; id++)
		free(mock_gpu.resources[id].pixels);
	for (size_t head = 0; head < MOCK_HEADS; head++)
		free(mock_gpu.screens[head]);
}
