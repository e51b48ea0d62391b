/*
 * Virtio 1.x devices on PCI, with split queues. Nothing here knows what kind of device it serves.
 *
 * A driver calls virtio_open(), virtio_add_queue() for each queue, and virtio_start(). After that a
 * request is virtio_queue_add(), any number of times, one virtio_queue_notify(), and a
 * virtio_queue_take() for each. A queue has one user at a time.
 */
#pragma once

#include "drivers/pci/pci.h"

#define VIRTIO_VENDOR_ID 0x1af4
#define VIRTIO_DEVICE_ID(type) (0x1040 + (type))

#define VIRTIO_QUEUE_MAX_SIZE 64

struct virtio_device {
	/* Set by the driver before virtio_open(). */
	uint64_t features;   /* the optional ones that it can use; afterwards, those agreed on */
	size_t config_bytes; /* how much of the device's configuration it needs */
	/* Optional, and called in an interrupt. */
	void (*config_changed)(struct virtio_device *device);
	void (*queue_used)(struct virtio_device *device);

	void __iomem *config;

	/* The transport's own. */
	struct virtio_common __iomem *common;
	void __iomem *interrupt_status, *doorbells;
	uint32_t doorbell_bytes, doorbell_step;
	bool msix;
	struct port_event waiters; /* for any of the queues */
	struct virtio_queue *queues;
};

struct virtio_queue {
	struct virtio_device *device;
	struct virtio_queue *next;
	struct virtio_rings *rings;
	void __iomem *doorbell;
	uint16_t index, size;
	uint16_t taken; /* how far the used ring has been read */
	bool broken;	/* the device has said something impossible */

	/* Sets of descriptors, kept where the device cannot change them. */
	uint64_t free;
	uint64_t chains[VIRTIO_QUEUE_MAX_SIZE]; /* of each request under way, by its first */
};

/* Physically contiguous memory, as from port_alloc_dma(). */
struct virtio_buffer {
	void *memory;
	uint32_t bytes;
	bool device_writes; /* these come last in a request */
};

/* Resets the device, agrees on features and attaches interrupts. Returns 0 or an errno. */
int virtio_open(struct virtio_device *device, const struct pci_device *pci);

/* Sets up a zeroed queue with at least `descriptors`, one for each buffer. 0 or an errno. */
int virtio_add_queue(struct virtio_device *device, struct virtio_queue *queue, uint16_t index,
		     uint16_t descriptors);

void virtio_start(struct virtio_device *device);

/* Stops a device that was opened, and frees its queues. */
void virtio_close(struct virtio_device *device);

/* Returns the request's number, below VIRTIO_QUEUE_MAX_SIZE; -ENOSPC if the queue is full. */
int virtio_queue_add(struct virtio_queue *queue, const struct virtio_buffer *buffers, size_t count);

void virtio_queue_notify(struct virtio_queue *queue);

/*
 * Waits for the device to finish a request, and returns its number and how many bytes the device
 * claims to have written. After -ETIMEDOUT the device still has the buffers and may yet answer.
 * -EIO is for good.
 */
int virtio_queue_take(struct virtio_queue *queue, uint32_t *written_bytes, uint64_t timeout_ns);
