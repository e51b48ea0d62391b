/* Sets a virtio device up through any transport: reset, feature negotiation and queues. */
#include "drivers/driver.h"
#include "drivers/virtio/layout.h"

#define RESET_TIMEOUT_NS NS_PER_S

void virtio_interrupt(struct virtio_device *device, uint32_t causes)
{
	if ((causes & VIRTIO_ISR_CONFIG) && device->config_changed)
		device->config_changed(device);
	if (!(causes & VIRTIO_ISR_QUEUE))
		return;
	port_wake(&device->waiters);
	if (device->queue_used)
		device->queue_used(device);
}

static void add_status(struct virtio_device *device, uint8_t status)
{
	device->transport->set_status(device, device->transport->get_status(device) | status);
}

static int reset(struct virtio_device *device)
{
	uint64_t deadline_ns = device_deadline(RESET_TIMEOUT_NS);

	device->transport->set_status(device, 0);
	while (device->transport->get_status(device))
		if (!device_poll(deadline_ns))
			return -EIO;
	return 0;
}

static int negotiate_features(struct virtio_device *device)
{
	const struct virtio_transport *transport = device->transport;
	/* The IOMMU is never enabled, so bus addresses are physical and ACCESS_PLATFORM is safe. */
	uint64_t wanted = device->features | VIRTIO_F_VERSION_1 | VIRTIO_F_ACCESS_PLATFORM;

	add_status(device, VIRTIO_STATUS_ACKNOWLEDGE);
	add_status(device, VIRTIO_STATUS_DRIVER);
	device->features = transport->accept_features(device, 0, (uint32_t)wanted);
	if (device->legacy)
		return 0; /* it has only 32 feature bits, and cannot refuse them */
	device->features |= (uint64_t)transport->accept_features(device, 1, wanted >> 32) << 32;
	if (!(device->features & VIRTIO_F_VERSION_1))
		return -EIO;
	add_status(device, VIRTIO_STATUS_FEATURES_OK);
	return transport->get_status(device) & VIRTIO_STATUS_FEATURES_OK ? 0 : -EIO;
}

int virtio_open_at(struct virtio_device *device, const struct virtio_location *location)
{
	int error;

	device->transport = location->transport;
	error = device->transport->map(device, location);
	if (error) {
		device->transport->unmap(device);
		return error;
	}
	error = reset(device);
	if (!error)
		error = negotiate_features(device);
	if (!error)
		error = device->transport->attach_interrupts(device, location);
	if (error)
		virtio_close(device);
	return error;
}

int virtio_add_queue(struct virtio_device *device, struct virtio_queue *queue, uint16_t index,
		     uint16_t descriptors)
{
	uint32_t size = device->transport->select_queue(device, index);
	int error;

	size = MIN(size, VIRTIO_QUEUE_MAX_SIZE);
	if (!size || size < descriptors || (size & (size - 1)))
		return -EIO;
	queue->rings = port_alloc_dma(PAGE_BYTES);
	if (!queue->rings)
		return -ENOMEM;
	queue->device = device;
	queue->index = index;
	queue->size = size;
	queue->free = UINT64_MAX >> (64 - size);
	error = device->transport->enable_queue(queue);
	if (error) {
		port_free_dma(queue->rings, PAGE_BYTES);
		queue->rings = NULL;
		return error;
	}
	queue->next = device->queues;
	device->queues = queue;
	return 0;
}

void virtio_write_address(void __iomem *halves, const volatile void *memory)
{
	uint64_t address = port_dma_address((const void *)memory);

	mmio_write32(halves, address);
	mmio_write32((uint32_t __iomem *)halves + 1, address >> 32);
}

void virtio_start(struct virtio_device *device)
{
	add_status(device, VIRTIO_STATUS_DRIVER_OK);
}

void virtio_close(struct virtio_device *device)
{
	/* A device that fails to reset may still write to its rings, so they are not freed. */
	if (!reset(device))
		for (struct virtio_queue *queue = device->queues; queue; queue = queue->next)
			port_free_dma(queue->rings, PAGE_BYTES);
	add_status(device, VIRTIO_STATUS_FAILED);
	irq_detach(device);
	device->transport->unmap(device);
}
