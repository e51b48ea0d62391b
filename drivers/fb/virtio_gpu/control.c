/* The virtio GPU's control queue (controlq): sends batches of requests and validates each reply. */
#include "drivers/fb/virtio_gpu/gpu.h"

#define TIMEOUT_NS (3 * NS_PER_S)
#define RETRY_TIMEOUT_NS (100 * NS_PER_MS) /* for a device that has already timed out once */

/*
 * The DMA memory for requests and replies. It lives as long as the device does, so a reply that
 * arrives after a timeout overwrites nothing else.
 */
struct gpu_dma_area {
	struct gpu_request requests[GPU_BATCH_LIMIT];
	struct gpu_reply replies[GPU_BATCH_LIMIT];
};

#define REQUEST_BYTES(member) \
	(sizeof(struct virtio_gpu_ctrl_hdr) + sizeof(((struct gpu_request *)NULL)->member))
#define REPLY_BYTES(member) \
	(sizeof(struct virtio_gpu_ctrl_hdr) + sizeof(((struct gpu_reply *)NULL)->member))
#define COMMAND(type) [(type)-VIRTIO_GPU_CMD_GET_DISPLAY_INFO]
#define ATTACH_BYTES offsetof(struct gpu_request, attach.others) /* with one entry */
#define PLAIN_REPLY VIRTIO_GPU_RESP_OK_NODATA, sizeof(struct virtio_gpu_ctrl_hdr)

static const struct command {
	uint32_t request_bytes;
	uint32_t reply_type, reply_bytes;
} commands[] = {
	COMMAND(VIRTIO_GPU_CMD_GET_DISPLAY_INFO) = { sizeof(struct virtio_gpu_ctrl_hdr),
						     VIRTIO_GPU_RESP_OK_DISPLAY_INFO,
						     REPLY_BYTES(pmodes) },
	COMMAND(VIRTIO_GPU_CMD_RESOURCE_CREATE_2D) = { REQUEST_BYTES(create), PLAIN_REPLY },
	COMMAND(VIRTIO_GPU_CMD_RESOURCE_UNREF) = { REQUEST_BYTES(unref), PLAIN_REPLY },
	COMMAND(VIRTIO_GPU_CMD_SET_SCANOUT) = { REQUEST_BYTES(set_scanout), PLAIN_REPLY },
	COMMAND(VIRTIO_GPU_CMD_RESOURCE_FLUSH) = { REQUEST_BYTES(flush), PLAIN_REPLY },
	COMMAND(VIRTIO_GPU_CMD_TRANSFER_TO_HOST_2D) = { REQUEST_BYTES(transfer), PLAIN_REPLY },
	COMMAND(VIRTIO_GPU_CMD_RESOURCE_ATTACH_BACKING) = { ATTACH_BYTES, PLAIN_REPLY },
	COMMAND(VIRTIO_GPU_CMD_RESOURCE_DETACH_BACKING) = { REQUEST_BYTES(detach), PLAIN_REPLY },
	COMMAND(VIRTIO_GPU_CMD_GET_EDID) = { REQUEST_BYTES(get_edid), VIRTIO_GPU_RESP_OK_EDID,
					     REPLY_BYTES(edid) },
};

static const struct command *command_of(const struct gpu_request *request)
{
	return &commands[request->hdr.type - VIRTIO_GPU_CMD_GET_DISPLAY_INFO];
}

int gpu_control_init(struct gpu *gpu)
{
	gpu->dma = port_alloc_dma(sizeof(*gpu->dma));
	gpu->lock = port_lock_create();
	if (!gpu->dma || !gpu->lock)
		return -ENOMEM;
	/* Each request takes two descriptors, and a batch's one attach may take a third. */
	return virtio_add_queue(&gpu->virtio, &gpu->control, GPU_CONTROL_QUEUE,
				2 * GPU_BATCH_LIMIT + 1);
}

/*
 * A request that timed out may still read the buffer, so freeing it is deferred. One slot is
 * enough: nothing new is sent until that batch is answered, so no later buffer can be part of it.
 */
void gpu_free_buffer(struct gpu *gpu, void *buffer, size_t bytes)
{
	if (gpu->pending_count && !gpu->deferred_buffer) {
		gpu->deferred_buffer = buffer;
		gpu->deferred_bytes = bytes;
	} else {
		port_free_dma(buffer, bytes);
	}
}

static void free_deferred_buffer(struct gpu *gpu)
{
	if (gpu->deferred_buffer)
		port_free_dma(gpu->deferred_buffer, gpu->deferred_bytes);
	gpu->deferred_buffer = NULL;
}

void gpu_control_free(struct gpu *gpu)
{
	free_deferred_buffer(gpu);
	if (gpu->lock)
		port_lock_destroy(gpu->lock);
	if (gpu->dma)
		port_free_dma(gpu->dma, sizeof(*gpu->dma));
}

/*
 * Notifies the device and waits until it has answered every pending request. The size of each reply
 * goes into `reply_bytes`, at the index that add_request() returned.
 */
static int wait_for_replies(struct gpu *gpu, uint64_t timeout_ns)
{
	virtio_queue_notify(&gpu->control);
	for (; gpu->pending_count; gpu->pending_count--) {
		uint32_t bytes;
		int number = virtio_queue_take(&gpu->control, &bytes, timeout_ns);

		if (number < 0)
			return number;
		gpu->reply_bytes[number] = bytes;
	}
	free_deferred_buffer(gpu);
	return 0;
}

/* Queues a request. Returns the ID that virtio_queue_take() will give for it, or an errno. */
static int add_request(struct gpu *gpu, size_t slot, const struct gpu_request *request)
{
	const struct command *command = command_of(request);
	struct virtio_buffer buffers[3] = { { &gpu->dma->requests[slot], command->request_bytes,
					      false } };
	size_t count = 1;

	if (request->hdr.type == VIRTIO_GPU_CMD_RESOURCE_ATTACH_BACKING &&
	    request->attach.nr_entries > 1)
		buffers[count++] = (struct virtio_buffer){ request->attach.others,
							   (request->attach.nr_entries - 1) *
								   sizeof(*request->attach.others),
							   false };
	buffers[count++] =
		(struct virtio_buffer){ &gpu->dma->replies[slot], command->reply_bytes, true };
	gpu->dma->requests[slot] = *request;
	gpu->dma->requests[slot].hdr.flags = VIRTIO_GPU_FLAG_FENCE;
	gpu->dma->requests[slot].hdr.fence_id = ++gpu->fence;
	gpu->dma->replies[slot].hdr = (struct virtio_gpu_ctrl_hdr){ 0 };
	return virtio_queue_add(&gpu->control, buffers, count);
}

static int check_reply(const struct gpu *gpu, const struct gpu_request *request, uint64_t fence,
		       const struct virtio_gpu_ctrl_hdr *reply, uint32_t bytes)
{
	if (reply->type == command_of(request)->reply_type &&
	    bytes == command_of(request)->reply_bytes && reply->fence_id == fence)
		return 0;
	if (!gpu->failing)
		port_log("virtio-gpu: request 0x%x got a wrong reply: type 0x%x, %u bytes",
			 request->hdr.type, reply->type, bytes);
	return -EIO;
}

/* The caller holds the lock. */
static int submit_locked(struct gpu *gpu, const struct gpu_request *requests, size_t count)
{
	uint64_t first_fence = gpu->fence + 1;
	int numbers[GPU_BATCH_LIMIT];
	int error = gpu->pending_count ? wait_for_replies(gpu, RETRY_TIMEOUT_NS) : 0;

	if (error)
		return error;
	for (size_t i = 0; i < count; i++, gpu->pending_count++) {
		numbers[i] = add_request(gpu, i, &requests[i]);
		if (numbers[i] < 0)
			return -EIO;
	}
	error = wait_for_replies(gpu, TIMEOUT_NS);
	if (error && !gpu->failing)
		port_log("virtio-gpu: the device %s",
			 error == -ETIMEDOUT ? "does not answer" : "has corrupted its queue");
	for (size_t i = 0; i < count && !error; i++)
		error = check_reply(gpu, &requests[i], first_fence + i, &gpu->dma->replies[i].hdr,
				    gpu->reply_bytes[numbers[i]]);
	return error;
}

int gpu_submit(struct gpu *gpu, const struct gpu_request *requests, size_t count,
	       struct gpu_reply *reply)
{
	int error;

	port_lock(gpu->lock);
	error = submit_locked(gpu, requests, count);
	gpu->failing = error != 0;
	if (!error && reply)
		*reply = gpu->dma->replies[count - 1];
	port_unlock(gpu->lock);
	return error;
}
