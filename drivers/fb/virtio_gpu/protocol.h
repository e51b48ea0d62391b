/* The 2D commands of the virtio GPU device, with the names of the virtio specification. */
#pragma once

#include "drivers/driver.h"

#define VIRTIO_GPU_F_EDID BIT(1)
#define GPU_CONTROL_QUEUE 0
#define VIRTIO_GPU_MAX_SCANOUTS 16
#define VIRTIO_GPU_EVENT_DISPLAY 0x01
#define VIRTIO_GPU_FLAG_FENCE 0x01 /* reply only when done, and echo fence_id */

#define VIRTIO_GPU_FORMAT_B8G8R8X8_UNORM 2
#define VIRTIO_GPU_FORMAT_R8G8B8X8_UNORM 134

struct virtio_gpu_config {
	uint32_t events_read, events_clear;
	uint32_t num_scanouts;
};

enum virtio_gpu_ctrl_type {
	VIRTIO_GPU_CMD_GET_DISPLAY_INFO = 0x100,
	VIRTIO_GPU_CMD_RESOURCE_CREATE_2D,
	VIRTIO_GPU_CMD_RESOURCE_UNREF,
	VIRTIO_GPU_CMD_SET_SCANOUT,
	VIRTIO_GPU_CMD_RESOURCE_FLUSH,
	VIRTIO_GPU_CMD_TRANSFER_TO_HOST_2D,
	VIRTIO_GPU_CMD_RESOURCE_ATTACH_BACKING,
	VIRTIO_GPU_CMD_RESOURCE_DETACH_BACKING,
	VIRTIO_GPU_CMD_GET_EDID = 0x10a,

	VIRTIO_GPU_RESP_OK_NODATA = 0x1100,
	VIRTIO_GPU_RESP_OK_DISPLAY_INFO,
	VIRTIO_GPU_RESP_OK_EDID = 0x1104,
};

struct virtio_gpu_ctrl_hdr {
	uint32_t type, flags;
	uint64_t fence_id;
	uint32_t ctx_id, padding;
};

struct virtio_gpu_mem_entry {
	uint64_t addr;
	uint32_t length, padding;
};

/*
 * Any command. A resource is an image in host memory. A guest buffer is attached to it as its
 * backing, and a transfer copies from the backing to the resource.
 */
struct gpu_request {
	struct virtio_gpu_ctrl_hdr hdr;
	union {
		struct {
			uint32_t resource_id, format, width, height;
		} create;
		struct {
			uint32_t resource_id, padding;
		} unref, detach;
		struct {
			struct fb_rect r;
			uint32_t scanout_id, resource_id;
		} set_scanout;
		struct {
			struct fb_rect r;
			uint32_t resource_id, padding;
		} flush;
		struct {
			struct fb_rect r;
			uint64_t offset; /* where the rectangle starts in the backing */
			uint32_t resource_id, padding;
		} transfer;
		struct {
			uint32_t resource_id, nr_entries;
			struct virtio_gpu_mem_entry first;
			/* This pointer is not sent. The other entries follow from here. */
			struct virtio_gpu_mem_entry *others;
		} attach;
		struct {
			uint32_t scanout, padding;
		} get_edid;
	};
};

struct gpu_reply {
	struct virtio_gpu_ctrl_hdr hdr;
	union {
		struct virtio_gpu_display_one {
			struct fb_rect r;
			uint32_t enabled, flags;
		} pmodes[VIRTIO_GPU_MAX_SCANOUTS];
		struct {
			uint32_t size, padding;
			uint8_t edid[1024];
		} edid;
	};
};
