/*
 * The interface for virtio drivers, which is the same on PCI and on virtio-mmio. Queues are split
 * virtqueues.
 *
 * A driver's probe calls virtio_open_at(), then virtio_add_queue() for each queue, and then
 * virtio_start(). To send requests, it calls virtio_queue_add() for each, virtio_queue_notify()
 * once, and virtio_queue_take() for each. Only one thread may use a queue at a time.
 */
#pragma once

#include "drivers/pci/pci.h"

#define VIRTIO_VENDOR_ID 0x1af4
#define VIRTIO_DEVICE_ID(type) (0x1040 + (type))

#define VIRTIO_ID_GPU 16

#define VIRTIO_QUEUE_MAX_SIZE 64

/* Where a device is. A driver may copy this structure and keep the copy. */
struct virtio_location {
	const struct virtio_transport *transport;
	union {
		struct pci_device pci;
		struct virtio_mmio_slot mmio;
	};
};

struct virtio_driver {
	const char *name;
	uint32_t type;
	int (*probe)(const struct virtio_location *location); /* returns as a PCI driver's does */
	struct virtio_driver *next;
};

/* For the macro below. */
struct virtio_location virtio_on_pci(const struct pci_device *pci);
void virtio_mmio_add_driver(struct virtio_driver *driver);

/* Registers a driver for a type of device on both transports. A file may do this once. */
#define VIRTIO_DRIVER(name, type, probe)                                          \
	static int probe_on_pci(const struct pci_device *pci)                     \
	{                                                                         \
		const struct virtio_location location = virtio_on_pci(pci);       \
		return probe(&location);                                          \
	}                                                                         \
	static void add_mmio_driver(void)                                         \
	{                                                                         \
		static struct virtio_driver driver = { name, type, probe, NULL }; \
		virtio_mmio_add_driver(&driver);                                  \
	}                                                                         \
	INITCALL(INIT_BUS, add_mmio_driver);                                      \
	PCI_DRIVER(pci_driver) = { name, VIRTIO_VENDOR_ID, VIRTIO_DEVICE_ID(type), probe_on_pci }

struct virtio_device {
	/* Set by the driver before it opens the device. */
	uint64_t features;   /* the optional features it supports; afterwards, those negotiated */
	size_t config_bytes; /* how much of the device configuration to map */
	/* Optional callbacks, which run in the interrupt handler. */
	void (*config_changed)(struct virtio_device *device);
	void (*queue_used)(struct virtio_device *device);

	void __iomem *config;

	/* The rest is private. */
	const struct virtio_transport *transport;
	struct port_event waiters; /* threads that wait for any queue */
	struct virtio_queue *queues;
	bool legacy; /* it predates virtio 1.0 */

	uint8_t __iomem *registers; /* on virtio-mmio */

	/* On PCI. A doorbell is a queue's notification register. */
	struct virtio_pci_common_cfg __iomem *common;
	void __iomem *interrupt_status, *doorbells;
	uint32_t doorbell_bytes, doorbell_step;
	bool msix;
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

/* Both reset the device, negotiate features and attach interrupts. They return 0 or an errno. */
int virtio_open_at(struct virtio_device *device, const struct virtio_location *location);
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
