/* The split virtqueue: adds requests to the available ring, and takes them from the used ring. */
#include "drivers/driver.h"
#include "drivers/virtio/layout.h"

int virtio_queue_add(struct virtio_queue *queue, const struct virtio_buffer *buffers, size_t count)
{
	volatile struct virtq_avail *available = &queue->rings->available;
	uint64_t free = queue->free;
	uint16_t head = 0;

	if (queue->broken)
		return -EIO;
	/* Build the chain backwards, so that each descriptor knows the next one. */
	for (size_t i = count; i--;) {
		struct virtq_desc descriptor = {
			.addr = port_dma_address(buffers[i].memory),
			.len = buffers[i].bytes,
			.flags = (buffers[i].device_writes ? VIRTQ_DESC_F_WRITE : 0) |
				 (i + 1 < count ? VIRTQ_DESC_F_NEXT : 0),
			.next = head,
		};

		if (!free)
			return -ENOSPC;
		head = __builtin_ctzll(free);
		free &= ~BIT(head);
		queue->rings->descriptors[head] = descriptor;
	}
	queue->chains[head] = queue->free & ~free;
	queue->free = free;
	available->ring[available->idx % queue->size] = head;
	barrier();
	available->idx++;
	return head;
}

void virtio_queue_notify(struct virtio_queue *queue)
{
	memory_fence();
	if (!(queue->rings->used.flags & VIRTQ_USED_F_NO_NOTIFY))
		queue->device->transport->notify(queue);
}

static bool has_used(const struct virtio_queue *queue)
{
	return queue->rings->used.idx != queue->taken;
}

/* Busy-waiting is no faster, even for a short request, because it takes CPU time from the host. */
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
	volatile struct virtq_used *used = &queue->rings->used;
	uint16_t slot = queue->taken % queue->size;
	uint32_t head;

	if (queue->broken)
		return -EIO;
	if (!wait_for_used(queue, timeout_ns))
		return -ETIMEDOUT;
	barrier();
	head = used->ring[slot].id;
	queue->broken = head >= queue->size || !queue->chains[head] ||
			(uint16_t)(used->idx - queue->taken) >
				(uint16_t)(queue->rings->available.idx - queue->taken);
	if (queue->broken)
		return -EIO;
	*written_bytes = used->ring[slot].len;
	queue->taken++;
	queue->free |= queue->chains[head];
	queue->chains[head] = 0;
	return (int)head;
}
