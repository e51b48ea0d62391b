/* What a virtio device and its driver share: the PCI transport's registers, and a split queue. */
#pragma once

#include "drivers/virtio/transport.h"

#define VIRTIO_FEATURE_VERSION_1 BIT(32)
#define VIRTIO_FEATURE_ACCESS_PLATFORM BIT(33)

/* Offsets in a vendor capability, which says where a group of registers is. */
#define VIRTIO_CAP_TYPE 3
#define VIRTIO_CAP_BAR 4
#define VIRTIO_CAP_OFFSET 8
#define VIRTIO_CAP_LENGTH 12
#define VIRTIO_CAP_DOORBELL_STEP 16

enum virtio_cap_type {
	VIRTIO_CAP_COMMON = 1,
	VIRTIO_CAP_DOORBELLS,
	VIRTIO_CAP_INTERRUPT_STATUS,
	VIRTIO_CAP_CONFIG,
	VIRTIO_CAP_TYPES
};

#define VIRTIO_STATUS_ACKNOWLEDGE 0x01
#define VIRTIO_STATUS_DRIVER 0x02
#define VIRTIO_STATUS_DRIVER_OK 0x04
#define VIRTIO_STATUS_FEATURES_OK 0x08
#define VIRTIO_STATUS_FAILED 0x80

#define VIRTIO_INTERRUPT_QUEUE 0x01
#define VIRTIO_INTERRUPT_CONFIG 0x02

struct virtio_common {
	uint32_t offered_select, offered_features;
	uint32_t accepted_select, accepted_features;
	uint16_t config_vector, queue_count;
	uint8_t status, config_generation;

	uint16_t queue_select; /* the queue that the rest is about */
	uint16_t queue_size, queue_vector, queue_enable, queue_doorbell;
	uint32_t queue_descriptors[2], queue_available[2], queue_used[2];
};

#define VIRTIO_DESCRIPTOR_NEXT 0x01
#define VIRTIO_DESCRIPTOR_WRITE 0x02
#define VIRTIO_USED_NO_NOTIFY 0x01

struct virtio_descriptor {
	uint64_t address;
	uint32_t bytes;
	uint16_t flags, next;
};

/* Requests, by their first descriptor. `count` only grows, and wraps. */
struct virtio_available {
	uint16_t flags, count;
	uint16_t ring[VIRTIO_QUEUE_MAX_SIZE];
	uint16_t event;
};

/* Those that the device has finished. */
struct virtio_used {
	uint16_t flags, count;
	struct {
		uint32_t first, written_bytes;
	} ring[VIRTIO_QUEUE_MAX_SIZE];
	uint16_t event;
};

struct virtio_rings {
	struct virtio_descriptor descriptors[VIRTIO_QUEUE_MAX_SIZE];
	volatile struct virtio_available available;
	volatile struct virtio_used used;
};

_Static_assert(sizeof(struct virtio_rings) <= PAGE_BYTES, "a queue is one page");
