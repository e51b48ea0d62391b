/* The virtio GPU's control queue: sending requests, and trusting no reply. */
#include "drivers/fb/virtio_gpu/gpu.h"

#define TIMEOUT_NS (3 * NS_PER_S)
#define RETRY_TIMEOUT_NS (100 * NS_PER_MS) /* for a device that has already missed that */

/* All that the device reads and writes, but for pictures. It stays put if the device is late. */
struct gpu_exchange {
	struct gpu_request requests[GPU_BATCH_LIMIT];
	struct gpu_reply replies[GPU_BATCH_LIMIT];
};

#define REQUEST_BYTES(member) \
	(sizeof(struct gpu_header) + sizeof(((struct gpu_request *)NULL)->member))
#define REPLY_BYTES(member) (sizeof(struct gpu_header) + sizeof(((struct gpu_reply *)NULL)->member))
#define COMMAND(type) [(type)-GPU_GET_DISPLAY_INFO]
#define PLAIN_REPLY GPU_REPLY_OK, sizeof(struct gpu_header)

static const struct command {
	uint32_t request_bytes;
	uint32_t reply_type, reply_bytes;
} commands[] = {
	COMMAND(GPU_GET_DISPLAY_INFO) = { sizeof(struct gpu_header), GPU_REPLY_DISPLAY_INFO,
					  REPLY_BYTES(displays) },
	COMMAND(GPU_CREATE) = { REQUEST_BYTES(create), PLAIN_REPLY },
	COMMAND(GPU_DESTROY) = { REQUEST_BYTES(destroy), PLAIN_REPLY },
	COMMAND(GPU_SET_SCANOUT) = { REQUEST_BYTES(set_scanout), PLAIN_REPLY },
	COMMAND(GPU_FLUSH) = { REQUEST_BYTES(flush), PLAIN_REPLY },
	COMMAND(GPU_TRANSFER) = { REQUEST_BYTES(transfer), PLAIN_REPLY },
	COMMAND(GPU_ATTACH) = { REQUEST_BYTES(attach), PLAIN_REPLY },
	COMMAND(GPU_DETACH) = { REQUEST_BYTES(detach), PLAIN_REPLY },
	COMMAND(GPU_GET_EDID) = { REQUEST_BYTES(get_edid), GPU_REPLY_EDID, REPLY_BYTES(edid) },
};

static const struct command *command_of(const struct gpu_request *request)
{
	return &commands[request->header.type - GPU_GET_DISPLAY_INFO];
}

int gpu_control_init(struct gpu *gpu)
{
	gpu->exchange = port_alloc_dma(sizeof(*gpu->exchange));
	gpu->lock = port_lock_create();
	if (!gpu->exchange || !gpu->lock)
		return -ENOMEM;
	return virtio_add_queue(&gpu->virtio, &gpu->control, GPU_CONTROL_QUEUE,
				2 * GPU_BATCH_LIMIT);
}

/* Nothing is sent while a batch is unanswered, so only the first buffer to come can be in it. */
void gpu_free_buffer(struct gpu *gpu, void *buffer, size_t bytes)
{
	if (gpu->unanswered && !gpu->abandoned) {
		gpu->abandoned = buffer;
		gpu->abandoned_bytes = bytes;
	} else {
		port_free_dma(buffer, bytes);
	}
}

static void free_abandoned(struct gpu *gpu)
{
	if (gpu->abandoned)
		port_free_dma(gpu->abandoned, gpu->abandoned_bytes);
	gpu->abandoned = NULL;
}

void gpu_control_free(struct gpu *gpu)
{
	free_abandoned(gpu);
	if (gpu->lock)
		port_lock_destroy(gpu->lock);
	if (gpu->exchange)
		port_free_dma(gpu->exchange, sizeof(*gpu->exchange));
}

/* Notifies, and waits until the device has no request left. Notes the replies' sizes by request. */
static int collect(struct gpu *gpu, uint32_t *written_bytes, uint64_t timeout_ns)
{
	virtio_queue_notify(&gpu->control);
	for (; gpu->unanswered; gpu->unanswered--) {
		uint32_t bytes;
		int number = virtio_queue_take(&gpu->control, &bytes, timeout_ns);

		if (number < 0)
			return number;
		written_bytes[number] = bytes;
	}
	free_abandoned(gpu);
	return 0;
}

/* Returns the request's number in the queue. */
static int add_request(struct gpu *gpu, size_t slot, const struct gpu_request *request)
{
	const struct virtio_buffer buffers[] = {
		{ &gpu->exchange->requests[slot], command_of(request)->request_bytes, false },
		{ &gpu->exchange->replies[slot], command_of(request)->reply_bytes, true },
	};

	gpu->exchange->requests[slot] = *request;
	gpu->exchange->requests[slot].header.flags = GPU_FLAG_FENCE;
	gpu->exchange->requests[slot].header.fence = ++gpu->fence;
	gpu->exchange->replies[slot].header = (struct gpu_header){ 0 };
	return virtio_queue_add(&gpu->control, buffers, ARRAY_SIZE(buffers));
}

static int check_reply(const struct gpu *gpu, const struct gpu_request *request, uint64_t fence,
		       const struct gpu_header *reply, uint32_t bytes)
{
	if (reply->type == command_of(request)->reply_type &&
	    bytes == command_of(request)->reply_bytes && reply->fence == fence)
		return 0;
	if (!gpu->failing)
		port_log("virtio-gpu: request 0x%x got a wrong reply: type 0x%x, %u bytes",
			 request->header.type, reply->type, bytes);
	return -EIO;
}

/* The caller holds the lock. */
static int exchange(struct gpu *gpu, const struct gpu_request *requests, size_t count)
{
	uint32_t written_bytes[VIRTIO_QUEUE_MAX_SIZE];
	uint64_t first_fence = gpu->fence + 1;
	int numbers[GPU_BATCH_LIMIT];
	int error = gpu->unanswered ? collect(gpu, written_bytes, RETRY_TIMEOUT_NS) : 0;

	if (error)
		return error;
	for (size_t i = 0; i < count; i++, gpu->unanswered++) {
		numbers[i] = add_request(gpu, i, &requests[i]);
		if (numbers[i] < 0)
			return -EIO;
	}
	error = collect(gpu, written_bytes, TIMEOUT_NS);
	if (error && !gpu->failing)
		port_log("virtio-gpu: the device %s",
			 error == -ETIMEDOUT ? "does not answer" : "has corrupted its queue");
	for (size_t i = 0; i < count && !error; i++)
		error = check_reply(gpu, &requests[i], first_fence + i,
				    &gpu->exchange->replies[i].header, written_bytes[numbers[i]]);
	return error;
}

int gpu_run(struct gpu *gpu, const struct gpu_request *requests, size_t count,
	    struct gpu_reply *reply)
{
	int error;

	port_lock(gpu->lock);
	error = exchange(gpu, requests, count);
	gpu->failing = error != 0;
	if (!error && reply)
		*reply = gpu->exchange->replies[count - 1];
	port_unlock(gpu->lock);
	return error;
}
