/* The virtio GPU: a card with one control queue, and a device for each of its heads. */
#pragma once

#include "drivers/fb/virtio_gpu/protocol.h"
#include "drivers/virtio/transport.h"

#define GPU_BATCH_LIMIT 5 /* requests in one notification */
#define GPU_FORMAT_COUNT 2

struct gpu_head {
	struct fb_dev dev;
	struct gpu *gpu;
	uint32_t number;
	struct fb_size window; /* as the host last reported it; 0 by 0 if it has not */

	struct fb_packed_mode modes[FB_LISTED_MODES(GPU_FORMAT_COUNT)];
	size_t mode_count, index;
	struct fb_packed_mode mode;
	void *buffer;
	size_t buffer_bytes;
	uint32_t top_row;      /* of the buffer, on the display */
	uint32_t attached_row; /* where the shown resource's backing starts */

	/* Two resource IDs take turns, so that the old picture stays until the new one is up. */
	uint32_t shown, spare;
	bool shown_exists, spare_may_exist;
	bool in_doubt; /* a request failed, so what the host now shows is not known */
};

struct gpu {
	struct virtio_device virtio;
	struct gpu_head *heads[GPU_MAX_HEADS]; /* NULL where there is none */

	struct port_lock *lock;
	struct virtio_queue control;
	struct gpu_exchange *exchange;
	size_t unanswered; /* requests that the device still has */
	uint64_t fence;
	bool failing;
	void *abandoned; /* a buffer to free when nothing is unanswered */
	size_t abandoned_bytes;
};

/* control.c */

/* Sets up the control queue of an opened device. gpu_control_free() follows virtio_close(). */
int gpu_control_init(struct gpu *gpu);
void gpu_control_free(struct gpu *gpu);

/*
 * Sends requests in one notification, waits for all and checks each reply. Copies the last to
 * `reply` unless that is NULL. Returns 0, -EIO for a wrong reply, or -ETIMEDOUT, after which the
 * device may yet carry them out.
 */
int gpu_run(struct gpu *gpu, const struct gpu_request *requests, size_t count,
	    struct gpu_reply *reply);

/* Frees a buffer once no request can read it. Call it before sleeping again after gpu_run(). */
void gpu_free_buffer(struct gpu *gpu, void *buffer, size_t bytes);

/* head.c */

/* Registers a head. Returns 0 or an errno. */
int gpu_add_head(struct gpu *gpu, uint32_t number);
