/*
 * The virtio 1.x PCI transport, with split virtqueues. It is independent of the device type.
 *
 * A driver calls virtio_open(), then virtio_add_queue() for each queue, and then virtio_start(). To
 * send requests, it calls virtio_queue_add() for each, virtio_queue_notify() once, and
 * virtio_queue_take() for each. Only one thread may use a queue at a time.
 */
#pragma once

#include "drivers/pci/pci.h"

#define VIRTIO_VENDOR_ID 0x1af4
#define VIRTIO_DEVICE_ID(type) (0x1040 + (type))

#define VIRTIO_QUEUE_MAX_SIZE 64

struct virtio_device {
	/* Set by the driver before virtio_open(). */
	uint64_t features;   /* the optional features it supports; afterwards, those negotiated */
	size_t config_bytes; /* how much of the device configuration to map */
	/* Optional callbacks, which run in the interrupt handler. */
	void (*config_changed)(struct virtio_device *device);
	void (*queue_used)(struct virtio_device *device);

	void __iomem *config;

	/* Private to the transport. A doorbell is a queue's notification register. */
	struct virtio_pci_common_cfg __iomem *common;
	void __iomem *interrupt_status, *doorbells;
	uint32_t doorbell_bytes, doorbell_step;
	bool msix;
	struct port_event waiters; /* threads that wait for any queue */
	struct virtio_queue *queues;
};

struct virtio_queue {
	struct virtio_device *device;
	struct virtio_queue *next;
	struct virtio_rings *rings;
	void __iomem *doorbell;
	uint16_t index, size;
	uint16_t taken; /* the next index to read in the used ring */
	bool broken;	/* the device has violated the protocol */

	/* Bitmaps of descriptors, kept out of the device's reach. */
	uint64_t free;
	uint64_t chains[VIRTIO_QUEUE_MAX_SIZE]; /* each pending request's, indexed by its head */
};

/* A physically contiguous buffer, such as one from port_alloc_dma(). */
struct virtio_buffer {
	void *memory;
	uint32_t bytes;
	bool device_writes; /* device-writable buffers must come last in a request */
};

/* Resets the device, negotiates features and attaches interrupts. Returns 0 or an errno. */
int virtio_open(struct virtio_device *device, const struct pci_device *pci);

/*
 * Sets up `queue`, which must be zeroed, with at least `descriptors` entries. Each pending buffer
 * takes one. Returns 0 or an errno.
 */
int virtio_add_queue(struct virtio_device *device, struct virtio_queue *queue, uint16_t index,
		     uint16_t descriptors);

void virtio_start(struct virtio_device *device);

/* Stops a device that was opened, and frees its queues. */
void virtio_close(struct virtio_device *device);

/*
 * Returns the request's ID, which is below VIRTIO_QUEUE_MAX_SIZE, or -ENOSPC if the queue is full.
 */
int virtio_queue_add(struct virtio_queue *queue, const struct virtio_buffer *buffers, size_t count);

void virtio_queue_notify(struct virtio_queue *queue);

/*
 * Waits for the device to complete a request. Returns its ID, and sets *written_bytes to the length
 * that the device reports. After -ETIMEDOUT, the device still owns the buffers and may complete the
 * request later. After -EIO, the queue is permanently broken.
 */
int virtio_queue_take(struct virtio_queue *queue, uint32_t *written_bytes, uint64_t timeout_ns);
