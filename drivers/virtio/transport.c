/* The virtio PCI transport: register discovery, feature negotiation, interrupts and queue setup. */
#include "drivers/driver.h"
#include "drivers/virtio/layout.h"

#define RESET_TIMEOUT_NS NS_PER_S
#define MAX_VENDOR_CAPABILITIES 16 /* stops at a capability list that loops */

enum {
	CONFIG_VECTOR,
	QUEUE_VECTOR,
	VECTORS
};

static void config_interrupt(void *context)
{
	struct virtio_device *device = context;

	if (device->config_changed)
		device->config_changed(device);
}

static void queue_interrupt(void *context)
{
	struct virtio_device *device = context;

	port_wake(&device->waiters);
	if (device->queue_used)
		device->queue_used(device);
}

/* The line may be shared. Reading the ISR status deasserts it. */
static void intx_interrupt(void *context)
{
	struct virtio_device *device = context;
	uint8_t status = mmio_read8(device->interrupt_status);

	if (status & VIRTIO_ISR_CONFIG)
		config_interrupt(device);
	if (status & VIRTIO_ISR_QUEUE)
		queue_interrupt(device);
}

static int attach_interrupts(struct virtio_device *device, const struct pci_device *pci)
{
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

static int map_registers(struct virtio_device *device, const struct pci_device *pci)
{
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
	return 0;
}

static void unmap_registers(struct virtio_device *device)
{
	port_unmap_registers(device->config);
	port_unmap_registers(device->interrupt_status);
	port_unmap_registers(device->common);
	port_unmap_registers(device->doorbells);
}

static void add_status(struct virtio_device *device, uint8_t status)
{
	mmio_write8(&device->common->device_status,
		    mmio_read8(&device->common->device_status) | status);
}

static int reset(struct virtio_device *device)
{
	uint64_t deadline_ns = device_deadline(RESET_TIMEOUT_NS);

	mmio_write8(&device->common->device_status, 0);
	while (mmio_read8(&device->common->device_status))
		if (!device_poll(deadline_ns))
			return -EIO;
	return 0;
}

static int negotiate_features(struct virtio_device *device)
{
	struct virtio_pci_common_cfg __iomem *common = device->common;
	/* The IOMMU is never enabled, so bus addresses are physical and ACCESS_PLATFORM is safe. */
	uint64_t wanted = device->features | VIRTIO_F_VERSION_1 | VIRTIO_F_ACCESS_PLATFORM;

	add_status(device, VIRTIO_STATUS_ACKNOWLEDGE);
	add_status(device, VIRTIO_STATUS_DRIVER);
	device->features = 0;
	for (unsigned half = 0; half < 2; half++) {
		uint32_t accepted;

		mmio_write32(&common->device_feature_select, half);
		accepted = mmio_read32(&common->device_feature) & wanted >> 32 * half;
		mmio_write32(&common->driver_feature_select, half);
		mmio_write32(&common->driver_feature, accepted);
		device->features |= (uint64_t)accepted << 32 * half;
	}
	if (!(device->features & VIRTIO_F_VERSION_1))
		return -EIO;
	add_status(device, VIRTIO_STATUS_FEATURES_OK);
	return mmio_read8(&common->device_status) & VIRTIO_STATUS_FEATURES_OK ? 0 : -EIO;
}

int virtio_open(struct virtio_device *device, const struct pci_device *pci)
{
	int error = map_registers(device, pci);

	if (error) {
		unmap_registers(device);
		return error;
	}
	pci_enable(pci, PCI_ENABLE_MEMORY | PCI_ENABLE_DMA);
	error = reset(device);
	if (!error)
		error = negotiate_features(device);
	if (!error)
		error = attach_interrupts(device, pci);
	if (error)
		virtio_close(device);
	return error;
}

static void write_address(uint32_t __iomem *halves, uint64_t address)
{
	mmio_write32(&halves[0], address);
	mmio_write32(&halves[1], address >> 32);
}

/* Gives the rings' addresses to the selected queue, and enables it. */
static void enable_queue(struct virtio_pci_common_cfg __iomem *common,
			 const struct virtio_queue *queue)
{
	uint64_t rings = port_dma_address(queue->rings);

	mmio_write16(&common->queue_size, queue->size);
	write_address(common->queue_desc, rings + offsetof(struct virtio_rings, descriptors));
	write_address(common->queue_driver, rings + offsetof(struct virtio_rings, available));
	write_address(common->queue_device, rings + offsetof(struct virtio_rings, used));
	mmio_write16(&common->queue_enable, 1);
}

int virtio_add_queue(struct virtio_device *device, struct virtio_queue *queue, uint16_t index,
		     uint16_t descriptors)
{
	struct virtio_pci_common_cfg __iomem *common = device->common;
	uint64_t doorbell;
	uint16_t size;

	mmio_write16(&common->queue_select, index);
	size = mmio_read16(&common->queue_size);
	size = MIN(size, VIRTIO_QUEUE_MAX_SIZE);
	doorbell = (uint64_t)mmio_read16(&common->queue_notify_off) * device->doorbell_step;
	if (!size || size < descriptors || (size & (size - 1)) ||
	    !range_fits(doorbell, sizeof(uint16_t), device->doorbell_bytes))
		return -EIO;
	if (device->msix) {
		mmio_write16(&common->queue_msix_vector, QUEUE_VECTOR);
		if (mmio_read16(&common->queue_msix_vector) != QUEUE_VECTOR)
			return -EIO;
	}
	queue->rings = port_alloc_dma(PAGE_BYTES);
	if (!queue->rings)
		return -ENOMEM;
	queue->device = device;
	queue->doorbell = (uint8_t __iomem *)device->doorbells + doorbell;
	queue->index = index;
	queue->size = size;
	queue->free = UINT64_MAX >> (64 - size);
	queue->next = device->queues;
	device->queues = queue;
	enable_queue(common, queue);
	return 0;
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
	unmap_registers(device);
}
