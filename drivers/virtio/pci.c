/* The virtio PCI transport, for virtio 1.x. Names are the specification's. */
#include "drivers/driver.h"
#include "drivers/virtio/layout.h"

#define MAX_VENDOR_CAPABILITIES 16 /* stops at a capability list that loops */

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

struct virtio_pci_common_cfg {
	uint32_t device_feature_select, device_feature;
	uint32_t driver_feature_select, driver_feature;
	uint16_t config_msix_vector, num_queues;
	uint8_t device_status, config_generation;

	uint16_t queue_select; /* selects the queue that the remaining fields refer to */
	uint16_t queue_size, queue_msix_vector, queue_enable, queue_notify_off;
	uint32_t queue_desc[2], queue_driver[2], queue_device[2];
};

enum {
	CONFIG_VECTOR,
	QUEUE_VECTOR,
	VECTORS
};

static void config_interrupt(void *context)
{
	virtio_interrupt(context, VIRTIO_ISR_CONFIG);
}

static void queue_interrupt(void *context)
{
	virtio_interrupt(context, VIRTIO_ISR_QUEUE);
}

/* The line may be shared. Reading the ISR status deasserts it. */
static void intx_interrupt(void *context)
{
	struct virtio_device *device = context;

	virtio_interrupt(device, mmio_read8(device->interrupt_status));
}

static int attach_interrupts(struct virtio_device *device, const struct virtio_location *location)
{
	const struct pci_device *pci = &location->pci;
	static irq_handler *const handlers[VECTORS] = { config_interrupt, queue_interrupt };

	device->msix = !pci_attach_msix(pci, handlers, VECTORS, device);
	if (!device->msix) {
		int error = pci_attach_intx(pci, intx_interrupt, device);

		/* In a kernel with no interrupts, port_wait() polls. */
		return error && error != -EOPNOTSUPP ? -EIO : 0;
	}
	mmio_write16(&device->common->config_msix_vector, CONFIG_VECTOR);
	return mmio_read16(&device->common->config_msix_vector) == CONFIG_VECTOR ? 0 : -EIO;
}

/* Records the first capability of each type, which is the one that the device prefers. */
static void find_capabilities(const struct pci_device *pci, uint8_t caps[VIRTIO_CAP_TYPES])
{
	uint8_t cap = 0;

	for (unsigned i = 0; i < MAX_VENDOR_CAPABILITIES; i++) {
		uint8_t type;

		cap = pci_find_capability(pci, PCI_CAPABILITY_VENDOR, cap);
		if (!cap)
			return;
		type = pci_read8(pci, cap + VIRTIO_PCI_CAP_CFG_TYPE);
		if (type < VIRTIO_CAP_TYPES && !caps[type] &&
		    pci_bar_address(pci, pci_read8(pci, cap + VIRTIO_PCI_CAP_BAR)))
			caps[type] = cap;
	}
}

static void __iomem *map_capability(const struct pci_device *pci, uint8_t cap, size_t bytes)
{
	if (!cap || !bytes || pci_read32(pci, cap + VIRTIO_PCI_CAP_LENGTH) < bytes)
		return NULL;
	return pci_map(pci, pci_read8(pci, cap + VIRTIO_PCI_CAP_BAR),
		       pci_read32(pci, cap + VIRTIO_PCI_CAP_OFFSET), bytes);
}

static int map(struct virtio_device *device, const struct virtio_location *location)
{
	const struct pci_device *pci = &location->pci;
	uint8_t caps[VIRTIO_CAP_TYPES] = { 0 }, doorbells;

	find_capabilities(pci, caps);
	doorbells = caps[VIRTIO_PCI_CAP_NOTIFY_CFG];
	if (!doorbells)
		return -EIO;
	device->doorbell_bytes = pci_read32(pci, doorbells + VIRTIO_PCI_CAP_LENGTH);
	device->doorbell_step = pci_read32(pci, doorbells + VIRTIO_PCI_CAP_NOTIFY_OFF_MULTIPLIER);
	device->doorbells = map_capability(pci, doorbells, device->doorbell_bytes);
	device->common =
		map_capability(pci, caps[VIRTIO_PCI_CAP_COMMON_CFG], sizeof(*device->common));
	device->interrupt_status = map_capability(pci, caps[VIRTIO_PCI_CAP_ISR_CFG], 1);
	device->config = map_capability(pci, caps[VIRTIO_PCI_CAP_DEVICE_CFG], device->config_bytes);
	if (!device->doorbells || !device->common || !device->interrupt_status ||
	    (device->config_bytes && !device->config))
		return -EIO;
	pci_enable(pci, PCI_ENABLE_MEMORY | PCI_ENABLE_DMA);
	return 0;
}

static void unmap(struct virtio_device *device)
{
	port_unmap_registers(device->config);
	port_unmap_registers(device->interrupt_status);
	port_unmap_registers(device->common);
	port_unmap_registers(device->doorbells);
}

static uint8_t get_status(struct virtio_device *device)
{
	return mmio_read8(&device->common->device_status);
}

static void set_status(struct virtio_device *device, uint8_t status)
{
	mmio_write8(&device->common->device_status, status);
}

static uint32_t accept_features(struct virtio_device *device, unsigned half, uint32_t wanted)
{
	struct virtio_pci_common_cfg __iomem *common = device->common;

	mmio_write32(&common->device_feature_select, half);
	wanted &= mmio_read32(&common->device_feature);
	mmio_write32(&common->driver_feature_select, half);
	mmio_write32(&common->driver_feature, wanted);
	return wanted;
}

static uint32_t select_queue(struct virtio_device *device, uint16_t index)
{
	mmio_write16(&device->common->queue_select, index);
	return mmio_read16(&device->common->queue_size);
}

static int enable_queue(struct virtio_queue *queue)
{
	struct virtio_device *device = queue->device;
	struct virtio_pci_common_cfg __iomem *common = device->common;
	uint64_t doorbell =
		(uint64_t)mmio_read16(&common->queue_notify_off) * device->doorbell_step;

	if (!range_fits(doorbell, sizeof(uint16_t), device->doorbell_bytes))
		return -EIO;
	if (device->msix) {
		mmio_write16(&common->queue_msix_vector, QUEUE_VECTOR);
		if (mmio_read16(&common->queue_msix_vector) != QUEUE_VECTOR)
			return -EIO;
	}
	queue->doorbell = (uint8_t __iomem *)device->doorbells + doorbell;
	mmio_write16(&common->queue_size, queue->size);
	virtio_write_address(common->queue_desc, queue->rings->descriptors);
	virtio_write_address(common->queue_driver, &queue->rings->available);
	virtio_write_address(common->queue_device, &queue->rings->used);
	mmio_write16(&common->queue_enable, 1);
	return 0;
}

static void notify(struct virtio_queue *queue)
{
	mmio_write16(queue->doorbell, queue->index);
}

static const struct virtio_transport pci_transport = {
	.map = map,
	.unmap = unmap,
	.get_status = get_status,
	.set_status = set_status,
	.accept_features = accept_features,
	.attach_interrupts = attach_interrupts,
	.select_queue = select_queue,
	.enable_queue = enable_queue,
	.notify = notify,
};

struct virtio_location virtio_on_pci(const struct pci_device *pci)
{
	return (struct virtio_location){ .transport = &pci_transport, .pci = *pci };
}

int virtio_open(struct virtio_device *device, const struct pci_device *pci)
{
	const struct virtio_location location = virtio_on_pci(pci);

	return virtio_open_at(device, &location);
}
