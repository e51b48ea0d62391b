/*
 * What the files of drivers/virtio share: the split virtqueue, with the specification's names, and
 * the interface of a transport.
 */
#pragma once

#include "drivers/virtio/transport.h"

#define VIRTIO_F_VERSION_1 BIT(32)
#define VIRTIO_F_ACCESS_PLATFORM BIT(33)

#define VIRTIO_STATUS_ACKNOWLEDGE 0x01
#define VIRTIO_STATUS_DRIVER 0x02
#define VIRTIO_STATUS_DRIVER_OK 0x04
#define VIRTIO_STATUS_FEATURES_OK 0x08
#define VIRTIO_STATUS_FAILED 0x80

#define VIRTIO_ISR_QUEUE 0x01
#define VIRTIO_ISR_CONFIG 0x02

#define VIRTQ_DESC_F_NEXT 0x01
#define VIRTQ_DESC_F_WRITE 0x02
#define VIRTQ_USED_F_NO_NOTIFY 0x01
#define VIRTQ_USED_ALIGN 64

struct virtq_desc {
	uint64_t addr;
	uint32_t len;
	uint16_t flags, next;
};

/* The available ring holds each request's head descriptor. `idx` only increases, and wraps. */
struct virtq_avail {
	uint16_t flags, idx;
	uint16_t ring[VIRTIO_QUEUE_MAX_SIZE];
	uint16_t used_event;
};

/* The used ring holds the requests that the device has completed. */
struct virtq_used {
	uint16_t flags, idx;
	struct {
		uint32_t id, len;
	} ring[VIRTIO_QUEUE_MAX_SIZE];
	uint16_t avail_event;
};

struct virtio_rings {
	struct virtq_desc descriptors[VIRTIO_QUEUE_MAX_SIZE];
	volatile struct virtq_avail available;
	_Alignas(VIRTQ_USED_ALIGN) volatile struct virtq_used used;
};

_Static_assert(sizeof(struct virtio_rings) <= PAGE_BYTES, "a queue is one page");

/* A transport is the way to a device's registers. Methods that return int give 0 or an errno. */
struct virtio_transport {
	/* Maps the registers, `config` included. unmap is called even if this fails. */
	int (*map)(struct virtio_device *device, const struct virtio_location *location);
	void (*unmap)(struct virtio_device *device);

	uint8_t (*get_status)(struct virtio_device *device);
	void (*set_status)(struct virtio_device *device, uint8_t status);

	/* Accepts and returns the wanted features that are offered. `half` 1 is bits 32 to 63. */
	uint32_t (*accept_features)(struct virtio_device *device, unsigned half, uint32_t wanted);

	/* The handlers call virtio_interrupt(), and have the device as their context. */
	int (*attach_interrupts)(struct virtio_device *device,
				 const struct virtio_location *location);

	/* select_queue returns the largest size. enable_queue acts on the selected queue. */
	uint32_t (*select_queue)(struct virtio_device *device, uint16_t index);
	int (*enable_queue)(struct virtio_queue *queue);
	void (*notify)(struct virtio_queue *queue);
};

/* `causes` has the VIRTIO_ISR bits. */
void virtio_interrupt(struct virtio_device *device, uint32_t causes);

/* Writes the bus address of DMA memory to a pair of 32-bit registers. */
void virtio_write_address(void __iomem *halves, const volatile void *memory);
