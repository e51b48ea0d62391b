/*
 * The virtio GPU driver. A card has one control queue, and each of its heads (the specification
 * calls them scanouts) is registered as a framebuffer device.
 */
#pragma once

#include "drivers/fb/virtio_gpu/protocol.h"
#include "drivers/virtio/transport.h"

#define GPU_BATCH_LIMIT 5 /* the most requests that gpu_submit() takes at once */
#define GPU_FORMAT_COUNT 2

struct gpu_head {
	struct fb_dev dev;
	struct gpu *gpu;
	uint32_t number;
	struct fb_size window; /* the host window's last reported size, or 0 by 0 */

	struct fb_packed_mode modes[FB_LISTED_MODES(GPU_FORMAT_COUNT)];
	size_t mode_count, index;
	struct fb_packed_mode mode;
	void *buffer;
	size_t buffer_bytes;
	uint32_t top_row; /* the first row of the buffer that is displayed */

	/* The pages from set_scanout, which replace the buffer unless entry_count is 0. */
	struct virtio_gpu_mem_entry *entries;
	uint32_t entry_count;
	bool backing_changed; /* the shown resource has yet to be attached to the above */

	/* Two resource IDs alternate, so the old image stays on screen until the new one is set. */
	uint32_t shown, spare;
	bool shown_exists, spare_may_exist;
	bool state_unknown; /* a request failed, so the host may be showing anything */

	struct gpu_reply reply; /* to the last query; too large for a small kernel stack */
};

struct gpu {
	struct virtio_device virtio;
	struct gpu_head *heads[VIRTIO_GPU_MAX_SCANOUTS]; /* NULL if not registered */

	struct port_lock *lock;
	struct virtio_queue control;
	struct gpu_dma_area *dma;
	size_t pending_count; /* requests that the device has not answered yet */
	uint32_t reply_bytes[VIRTIO_QUEUE_MAX_SIZE]; /* by the request's ID */
	uint64_t fence;
	bool failing;
	void *deferred_buffer; /* to be freed when pending_count reaches 0 */
	size_t deferred_bytes;
};

/* control.c */

/* Sets up the control queue of an open device. Call gpu_control_free() after virtio_close(). */
int gpu_control_init(struct gpu *gpu);
void gpu_control_free(struct gpu *gpu);

/*
 * Sends a batch of requests with one notification, waits for all replies and validates them. Copies
 * the last reply to `reply` unless that is NULL. Returns 0, -EIO for a wrong reply, or -ETIMEDOUT.
 * After a timeout, the device may still carry the requests out.
 */
int gpu_submit(struct gpu *gpu, const struct gpu_request *requests, size_t count,
	       struct gpu_reply *reply);

/*
 * Frees a buffer as soon as no pending request can read it. The caller must not sleep between
 * gpu_submit() and this call.
 */
void gpu_free_buffer(struct gpu *gpu, void *buffer, size_t bytes);

/* head.c */

/* Registers a head. Returns 0 or an errno. */
int gpu_add_head(struct gpu *gpu, uint32_t number);
