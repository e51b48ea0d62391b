/* The virtio PCI transport's registers and the split virtqueue, with the specification's names. */
#pragma once

#include "drivers/virtio/transport.h"

#define VIRTIO_F_VERSION_1 BIT(32)
#define VIRTIO_F_ACCESS_PLATFORM BIT(33)

/* Offsets in virtio_pci_cap, the vendor capability that locates a group of registers. */
#define VIRTIO_PCI_CAP_CFG_TYPE 3
#define VIRTIO_PCI_CAP_BAR 4
#define VIRTIO_PCI_CAP_OFFSET 8
#define VIRTIO_PCI_CAP_LENGTH 12
#define VIRTIO_PCI_CAP_NOTIFY_OFF_MULTIPLIER 16

enum virtio_cap_type {
	VIRTIO_PCI_CAP_COMMON_CFG = 1,
	VIRTIO_PCI_CAP_NOTIFY_CFG,
	VIRTIO_PCI_CAP_ISR_CFG,
	VIRTIO_PCI_CAP_DEVICE_CFG,
	VIRTIO_CAP_TYPES
};

#define VIRTIO_STATUS_ACKNOWLEDGE 0x01
#define VIRTIO_STATUS_DRIVER 0x02
#define VIRTIO_STATUS_DRIVER_OK 0x04
#define VIRTIO_STATUS_FEATURES_OK 0x08
#define VIRTIO_STATUS_FAILED 0x80

#define VIRTIO_ISR_QUEUE 0x01
#define VIRTIO_ISR_CONFIG 0x02

struct virtio_pci_common_cfg {
	uint32_t device_feature_select, device_feature;
	uint32_t driver_feature_select, driver_feature;
	uint16_t config_msix_vector, num_queues;
	uint8_t device_status, config_generation;

	uint16_t queue_select; /* selects the queue that the remaining fields refer to */
	uint16_t queue_size, queue_msix_vector, queue_enable, queue_notify_off;
	uint32_t queue_desc[2], queue_driver[2], queue_device[2];
};

#define VIRTQ_DESC_F_NEXT 0x01
#define VIRTQ_DESC_F_WRITE 0x02
#define VIRTQ_USED_F_NO_NOTIFY 0x01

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
	volatile struct virtq_used used;
};

_Static_assert(sizeof(struct virtio_rings) <= PAGE_BYTES, "a queue is one page");
