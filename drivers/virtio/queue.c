/* A split virtqueue: handing requests to the device, and waiting for them to come back. */
#include "drivers/driver.h"
#include "drivers/virtio/layout.h"

int virtio_queue_add(struct virtio_queue *queue, const struct virtio_buffer *buffers, size_t count)
{
	volatile struct virtio_available *available = &queue->rings->available;
	uint64_t free = queue->free;
	uint16_t first = 0;

	if (queue->broken)
		return -EIO;
	/* Backwards, so that each descriptor knows its successor. */
	for (size_t i = count; i--;) {
		struct virtio_descriptor descriptor = {
			.address = port_dma_address(buffers[i].memory),
			.bytes = buffers[i].bytes,
			.flags = (buffers[i].device_writes ? VIRTIO_DESCRIPTOR_WRITE : 0) |
				 (i + 1 < count ? VIRTIO_DESCRIPTOR_NEXT : 0),
			.next = first,
		};

		if (!free)
			return -ENOSPC;
		first = __builtin_ctzll(free);
		free &= ~BIT(first);
		queue->rings->descriptors[first] = descriptor;
	}
	queue->chains[first] = queue->free & ~free;
	queue->free = free;
	available->ring[available->count % queue->size] = first;
	barrier();
	available->count++;
	return first;
}

void virtio_queue_notify(struct virtio_queue *queue)
{
	memory_fence();
	if (!(queue->rings->used.flags & VIRTIO_USED_NO_NOTIFY))
		mmio_write16(queue->doorbell, queue->index);
}

static bool has_used(const struct virtio_queue *queue)
{
	return queue->rings->used.count != queue->taken;
}

/* Spinning first is no quicker, even for a short request: it competes with the host's own work. */
static bool wait_for_used(struct virtio_queue *queue, uint64_t timeout_ns)
{
	uint64_t deadline_ns;

	if (has_used(queue) || !timeout_ns)
		return has_used(queue);
	deadline_ns = device_deadline(timeout_ns);
	while (!has_used(queue))
		if (port_wait(&queue->device->waiters, deadline_ns))
			break;
	return has_used(queue);
}

int virtio_queue_take(struct virtio_queue *queue, uint32_t *written_bytes, uint64_t timeout_ns)
{
	volatile struct virtio_used *used = &queue->rings->used;
	uint16_t slot = queue->taken % queue->size;
	uint32_t first;

	if (queue->broken)
		return -EIO;
	if (!wait_for_used(queue, timeout_ns))
		return -ETIMEDOUT;
	barrier();
	first = used->ring[slot].first;
	queue->broken = first >= queue->size || !queue->chains[first] ||
			(uint16_t)(used->count - queue->taken) >
				(uint16_t)(queue->rings->available.count - queue->taken);
	if (queue->broken)
		return -EIO;
	*written_bytes = used->ring[slot].written_bytes;
	queue->taken++;
	queue->free |= queue->chains[first];
	queue->chains[first] = 0;
	return (int)first;
}
