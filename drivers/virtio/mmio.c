/*
 * The virtio-mmio transport, and its bus: the slots that port_virtio_mmio_slot() lists. It speaks
 * version 2 and the legacy version 1, which is QEMU's default.
 */
#include "drivers/driver.h"
#include "drivers/virtio/layout.h"

#define MAGIC 0x74726976 /* "virt" */
#define LEGACY_VERSION 1
#define MODERN_VERSION 2

enum mmio_register {
	MAGIC_VALUE = 0x000,
	VERSION = 0x004,
	DEVICE_ID = 0x008,
	DEVICE_FEATURES = 0x010,
	DEVICE_FEATURES_SEL = 0x014,
	DRIVER_FEATURES = 0x020,
	DRIVER_FEATURES_SEL = 0x024,
	GUEST_PAGE_SIZE = 0x028, /* legacy */
	QUEUE_SEL = 0x030,
	QUEUE_NUM_MAX = 0x034,
	QUEUE_NUM = 0x038,
	QUEUE_ALIGN = 0x03c, /* legacy */
	QUEUE_PFN = 0x040,   /* legacy */
	QUEUE_READY = 0x044,
	QUEUE_NOTIFY = 0x050,
	INTERRUPT_STATUS = 0x060,
	INTERRUPT_ACK = 0x064,
	STATUS = 0x070,
	QUEUE_DESC = 0x080,
	QUEUE_DRIVER = 0x090,
	QUEUE_DEVICE = 0x0a0,
	CONFIG = 0x100,
};

static struct virtio_driver *drivers;

static uint32_t get(const struct virtio_device *device, enum mmio_register offset)
{
	return mmio_read32(device->registers + offset);
}

static void set(const struct virtio_device *device, enum mmio_register offset, uint32_t value)
{
	mmio_write32(device->registers + offset, value);
}

static int map(struct virtio_device *device, const struct virtio_location *location)
{
	device->registers =
		port_map_registers(location->mmio.address, CONFIG + device->config_bytes);
	if (!device->registers)
		return -ENOMEM;
	device->config = device->registers + CONFIG;
	device->legacy = get(device, VERSION) == LEGACY_VERSION;
	return 0;
}

static void unmap(struct virtio_device *device)
{
	port_unmap_registers(device->registers);
}

static uint8_t get_status(struct virtio_device *device)
{
	return (uint8_t)get(device, STATUS);
}

static void set_status(struct virtio_device *device, uint8_t status)
{
	set(device, STATUS, status);
}

static uint32_t accept_features(struct virtio_device *device, unsigned half, uint32_t wanted)
{
	set(device, DEVICE_FEATURES_SEL, half);
	wanted &= get(device, DEVICE_FEATURES);
	set(device, DRIVER_FEATURES_SEL, half);
	set(device, DRIVER_FEATURES, wanted);
	return wanted;
}

static void interrupt(void *context)
{
	uint32_t causes = get(context, INTERRUPT_STATUS);

	set(context, INTERRUPT_ACK, causes);
	virtio_interrupt(context, causes);
}

static int attach_interrupts(struct virtio_device *device, const struct virtio_location *location)
{
	int error = irq_attach_line(location->mmio.line, interrupt, device);

	/* In a kernel with no interrupts, port_wait() polls. */
	return error && error != -EOPNOTSUPP ? -EIO : 0;
}

static uint32_t select_queue(struct virtio_device *device, uint16_t index)
{
	set(device, QUEUE_SEL, index);
	return get(device, QUEUE_NUM_MAX);
}

/* A legacy device computes the rings' places from the size, so only the full size matches ours. */
static int enable_legacy_queue(struct virtio_queue *queue)
{
	uint64_t page = port_dma_address(queue->rings) / PAGE_BYTES;

	if (queue->size != VIRTIO_QUEUE_MAX_SIZE || page > UINT32_MAX)
		return -EIO;
	set(queue->device, GUEST_PAGE_SIZE, PAGE_BYTES);
	set(queue->device, QUEUE_ALIGN, VIRTQ_USED_ALIGN);
	set(queue->device, QUEUE_PFN, (uint32_t)page);
	return 0;
}

static int enable_queue(struct virtio_queue *queue)
{
	struct virtio_device *device = queue->device;

	set(device, QUEUE_NUM, queue->size);
	if (device->legacy)
		return enable_legacy_queue(queue);
	virtio_write_address(device->registers + QUEUE_DESC, queue->rings->descriptors);
	virtio_write_address(device->registers + QUEUE_DRIVER, &queue->rings->available);
	virtio_write_address(device->registers + QUEUE_DEVICE, &queue->rings->used);
	set(device, QUEUE_READY, 1);
	return 0;
}

static void notify(struct virtio_queue *queue)
{
	set(queue->device, QUEUE_NOTIFY, queue->index);
}

static const struct virtio_transport mmio_transport = {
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

void virtio_mmio_add_driver(struct virtio_driver *driver)
{
	for (const struct virtio_driver *other = drivers; other; other = other->next)
		if (other == driver)
			return;
	driver->next = drivers;
	drivers = driver;
}

/* Returns the type of the device in a slot, or 0 if the slot is empty. */
static uint32_t type_at(uint64_t address)
{
	uint8_t __iomem *registers = port_map_registers(address, CONFIG);
	uint32_t type = 0;

	if (registers && mmio_read32(registers + MAGIC_VALUE) == MAGIC &&
	    mmio_read32(registers + VERSION) <= MODERN_VERSION)
		type = mmio_read32(registers + DEVICE_ID);
	port_unmap_registers(registers);
	return type;
}

static void probe_slot(const struct virtio_location *location)
{
	uint32_t type = type_at(location->mmio.address);

	if (type == VIRTIO_ID_GPU && firmware_fb_is_kept())
		return;
	for (const struct virtio_driver *driver = drivers; driver; driver = driver->next) {
		int error = driver->type == type ? driver->probe(location) : -ENODEV;

		if (!error)
			return;
		if (error != -ENODEV)
			port_log("virtio-mmio 0x%llx: %s failed with error %d",
				 (unsigned long long)location->mmio.address, driver->name, -error);
	}
}

static void mmio_scan(void)
{
	struct virtio_location location = { .transport = &mmio_transport };

	for (unsigned int i = 0; port_virtio_mmio_slot(i, &location.mmio); i++)
		probe_slot(&location);
}
INITCALL(INIT_PLATFORM, mmio_scan);
