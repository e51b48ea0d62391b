/*
 * Probes for virtio GPUs on PCI and on virtio-mmio, and handles the configuration
 * interrupt that reports a resized host window.
 */
#include "drivers/fb/virtio_gpu/gpu.h"

static void config_changed(struct virtio_device *virtio)
{
	struct gpu *gpu = container_of(virtio, struct gpu, virtio);
	struct virtio_gpu_config __iomem *config = virtio->config;

	if (!(mmio_read32(&config->events_read) & VIRTIO_GPU_EVENT_DISPLAY))
		return;
	mmio_write32(&config->events_clear, VIRTIO_GPU_EVENT_DISPLAY);
	for (size_t i = 0; i < VIRTIO_GPU_MAX_SCANOUTS; i++)
		if (gpu->heads[i])
			fb_dev_resized(&gpu->heads[i]->dev);
}

/* Registers every head. Succeeds if at least one could be registered. */
static int add_heads(struct gpu *gpu)
{
	struct virtio_gpu_config __iomem *config = gpu->virtio.config;
	uint32_t count = mmio_read32(&config->num_scanouts);
	int error = -EIO;

	if (count > VIRTIO_GPU_MAX_SCANOUTS)
		return -EIO;
	for (uint32_t i = 0; i < count; i++) {
		int head_error = gpu_add_head(gpu, i);

		if (error)
			error = head_error;
	}
	return error;
}

static int probe(const struct virtio_location *location)
{
	struct gpu *gpu = port_alloc(sizeof(*gpu));
	int error;

	if (!gpu)
		return -ENOMEM;
	gpu->virtio.features = VIRTIO_GPU_F_EDID;
	gpu->virtio.config_bytes = sizeof(struct virtio_gpu_config);
	gpu->virtio.config_changed = config_changed;
	error = virtio_open_at(&gpu->virtio, location);
	if (error)
		goto free;
	error = gpu_control_init(gpu);
	if (error)
		goto close;
	virtio_start(&gpu->virtio);
	error = add_heads(gpu);
	if (error)
		goto close;
	return 0;

close:
	virtio_close(&gpu->virtio);
	gpu_control_free(gpu);
free:
	port_free(gpu);
	return error;
}

VIRTIO_DRIVER("virtio-gpu", VIRTIO_ID_GPU, probe);
