/* The 2D part of the virtio GPU device's protocol. */
#pragma once

#include "drivers/driver.h"

#define GPU_DEVICE_TYPE 16
#define GPU_FEATURE_EDID BIT(1)
#define GPU_CONTROL_QUEUE 0
#define GPU_MAX_HEADS 16
#define GPU_EVENT_DISPLAY 0x01
#define GPU_FLAG_FENCE 0x01 /* answer only when the work is done, and echo the fence */

#define GPU_FORMAT_B8G8R8X8 2
#define GPU_FORMAT_R8G8B8X8 134

struct gpu_config {
	uint32_t events, clear_events;
	uint32_t head_count;
};

enum gpu_type {
	GPU_GET_DISPLAY_INFO = 0x100,
	GPU_CREATE,
	GPU_DESTROY,
	GPU_SET_SCANOUT,
	GPU_FLUSH,
	GPU_TRANSFER,
	GPU_ATTACH,
	GPU_DETACH,
	GPU_GET_EDID = 0x10a,

	GPU_REPLY_OK = 0x1100,
	GPU_REPLY_DISPLAY_INFO,
	GPU_REPLY_EDID = 0x1104,
};

struct gpu_header {
	uint32_t type, flags;
	uint64_t fence;
	uint32_t context, padding;
};

/* A resource is a picture in the host's memory. The guest's buffer is attached to it. */
struct gpu_request {
	struct gpu_header header;
	union {
		struct {
			uint32_t resource, format, width, height;
		} create;
		struct {
			uint32_t resource, padding;
		} destroy, detach;
		struct {
			struct fb_rect area;
			uint32_t head, resource;
		} set_scanout;
		struct {
			struct fb_rect area;
			uint32_t resource, padding;
		} flush;
		struct {
			struct fb_rect area;
			uint64_t offset; /* of the area in the buffer */
			uint32_t resource, padding;
		} transfer;
		struct {
			uint32_t resource, piece_count;
			uint64_t address; /* of the one piece that there is here */
			uint32_t bytes, padding;
		} attach;
		struct {
			uint32_t head, padding;
		} get_edid;
	};
};

struct gpu_reply {
	struct gpu_header header;
	union {
		struct gpu_display {
			struct fb_rect area;
			uint32_t enabled, flags;
		} displays[GPU_MAX_HEADS];
		struct {
			uint32_t bytes, padding;
			uint8_t data[1024];
		} edid;
	};
};
