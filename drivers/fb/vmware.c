/*
 * VMware's SVGA II adapter, which is QEMU's vmware-svga. Registers are at I/O ports, the picture is
 * in the card's memory, and a viewer sees only the rectangles that are named in a command ring.
 */
#include "drivers/driver.h"
#include "drivers/fb/vbe.h"

#define PORTS_BAR 0
#define MEMORY_BAR 1
#define RING_BAR 2

#define INDEX_PORT 0
#define VALUE_PORT 1

enum svga_register {
	SVGA_ID = 0,
	SVGA_ENABLE = 1,
	SVGA_WIDTH = 2,
	SVGA_HEIGHT = 3,
	SVGA_MAX_WIDTH = 4,
	SVGA_MAX_HEIGHT = 5,
	SVGA_PIXEL_BITS = 7,
	SVGA_PITCH_BYTES = 12,
	SVGA_BUFFER_OFFSET = 14,
	SVGA_MEMORY_BYTES = 15,
	SVGA_RING_BYTES = 19,
	SVGA_RING_READY = 20,
	SVGA_SYNC = 21, /* writing it has the card run the ring */
	SVGA_BUSY = 22,
};

#define SVGA_VERSION_2 0x90000002

/* The ring's first words. Each holds an offset into it. */
#define RING_START 0
#define RING_END 4
#define RING_WRITTEN 8
#define RING_READ 12

#define RING_BYTES (16 * KIB) /* the card wants 10 KiB of commands, after its own first page */
#define COMMAND_UPDATE 1
#define TIMEOUT_NS NS_PER_S

#define VGA_ATTRIBUTE_PORT 0x3c0
#define VGA_STATUS_PORT 0x3da /* reading it makes the attribute port expect an index */
#define VGA_SCREEN_ON 0x20

/*
 * QEMU starts a display with a notice or the BIOS's text, in these sizes. It keeps that picture if
 * the card is then set to the same size, so these are shown through the card's VBE registers.
 */
static const struct fb_size start_sizes[] = { { 640, 480 }, { 720, 400 } };

static const uint32_t formats[] = { FB_FORMAT_BGRA32 };

struct vmware {
	struct fb_dev dev;
	uint16_t ports;
	uint8_t __iomem *ring;
	uint32_t next; /* where in the ring the next word goes */
	uint64_t memory_address;
	bool has_vbe;

	struct fb_mode_range range;
	struct fb_packed_mode modes[FB_LISTED_MODES(ARRAY_SIZE(formats))];
	size_t mode_count;

	ssize_t index; /* of the current mode, or an errno */
	struct fb_size size;
};

static struct vmware *card_of(struct fb_dev *dev)
{
	return container_of(dev, struct vmware, dev);
}

static uint32_t svga_read(const struct vmware *card, enum svga_register index)
{
	io_write32(card->ports + INDEX_PORT, index);
	return io_read32(card->ports + VALUE_PORT);
}

static void svga_write(const struct vmware *card, enum svga_register index, uint32_t value)
{
	io_write32(card->ports + INDEX_PORT, index);
	io_write32(card->ports + VALUE_PORT, value);
}

/* QEMU counts the writes to a switch, and loses track of stores if some change nothing. */
static void svga_switch(const struct vmware *card, enum svga_register index, bool on)
{
	if (svga_read(card, index) != on)
		svga_write(card, index, on);
}

static struct fb_mode_info *vmware_get_mode_info(struct fb_dev *dev, size_t index)
{
	struct vmware *card = card_of(dev);

	return index < card->mode_count ? fb_packed_mode_info(&card->modes[index]) : NULL;
}

static int vmware_put_mode_info(struct fb_dev *dev, size_t index)
{
	return 0;
}

/* Either way of showing a size reads it back, as the card ignores values that it does not like. */
static bool show_by_svga(const struct vmware *card, struct fb_size size)
{
	svga_write(card, SVGA_WIDTH, size.width);
	svga_write(card, SVGA_HEIGHT, size.height);
	svga_write(card, SVGA_PIXEL_BITS, 32);
	svga_switch(card, SVGA_ENABLE, true);
	svga_switch(card, SVGA_RING_READY, true);
	return svga_read(card, SVGA_HEIGHT) == size.height &&
	       svga_read(card, SVGA_PITCH_BYTES) == size.width * sizeof(uint32_t) &&
	       !svga_read(card, SVGA_BUFFER_OFFSET);
}

static bool show_by_vbe(const struct vmware *card, struct fb_size size)
{
	vbe_port_write(VBE_ENABLE, 0);
	vbe_port_write(VBE_DEPTH, 32);
	vbe_port_write(VBE_WIDTH, size.width);
	vbe_port_write(VBE_HEIGHT, size.height);
	vbe_port_write(VBE_ENABLE, VBE_ENABLE_ON | VBE_ENABLE_LINEAR | VBE_ENABLE_KEEP_MEMORY);
	io_read8(VGA_STATUS_PORT);
	io_write8(VGA_ATTRIBUTE_PORT, VGA_SCREEN_ON);
	svga_switch(card, SVGA_ENABLE, false);
	return vbe_port_read(VBE_WIDTH) == size.width && vbe_port_read(VBE_HEIGHT) == size.height;
}

static bool needs_vbe(const struct vmware *card, struct fb_size size)
{
	for (size_t i = 0; i < ARRAY_SIZE(start_sizes); i++)
		if (size.width == start_sizes[i].width && size.height == start_sizes[i].height)
			return card->has_vbe;
	return false;
}

static bool show(const struct vmware *card, struct fb_size size)
{
	return needs_vbe(card, size) ? show_by_vbe(card, size) : show_by_svga(card, size);
}

static int enter_mode(struct vmware *card, const struct fb_packed_mode *mode, size_t index)
{
	struct fb_size size = { mode->layer.width, mode->layer.height };

	if (!show(card, size)) {
		if (card->index < 0 || !show(card, card->size)) {
			svga_switch(card, SVGA_ENABLE, false);
			card->index = -EIO;
		}
		return -EIO;
	}
	card->size = size;
	card->index = (ssize_t)index;
	return 0;
}

static int vmware_set_mode(struct fb_dev *dev, size_t index)
{
	return enter_mode(card_of(dev), &card_of(dev)->modes[index], index);
}

static ssize_t vmware_get_mode(struct fb_dev *dev)
{
	return card_of(dev)->index;
}

static int vmware_describe_custom(struct fb_dev *dev, uint32_t format, struct fb_size size,
				  struct fb_packed_mode *mode)
{
	const struct fb_mode_range *range = &card_of(dev)->range;

	if (format != FB_FORMAT_BGRA32 || size.width > range->most.width ||
	    size.height > range->most.height)
		return -EINVAL;
	*mode = fb_packed_mode(format, size, 0);
	return mode->buffer_size <= range->buffer_limit_bytes ? 0 : -EINVAL;
}

static int vmware_set_custom(struct fb_dev *dev, const struct fb_packed_mode *mode)
{
	return enter_mode(card_of(dev), mode, card_of(dev)->mode_count);
}

static int vmware_load_buffer(struct fb_dev *dev, void __phys **base_out)
{
	*base_out = phys_pointer(card_of(dev)->memory_address);
	return 0;
}

static int vmware_unload_buffer(struct fb_dev *dev, void __phys **base)
{
	return 0;
}

static bool ring_is_empty(const struct vmware *card)
{
	return mmio_read32(card->ring + RING_READ) == card->next;
}

static int run_ring(const struct vmware *card)
{
	uint64_t deadline_ns = device_deadline(TIMEOUT_NS);

	svga_write(card, SVGA_SYNC, true);
	while (svga_read(card, SVGA_BUSY) || !ring_is_empty(card))
		if (!device_poll(deadline_ns))
			return -EIO;
	return 0;
}

static int vmware_flush_rect(struct fb_dev *dev, struct fb_rect area)
{
	const uint32_t command[] = { COMMAND_UPDATE, area.x, area.y, area.width, area.height };
	struct vmware *card = card_of(dev);

	memory_fence();
	if (needs_vbe(card, card->size))
		return 0;
	/* After a flush that timed out, the ring may not be empty yet. */
	if (!ring_is_empty(card) && run_ring(card))
		return -EIO;
	for (size_t i = 0; i < ARRAY_SIZE(command); i++) {
		mmio_write32(card->ring + card->next, command[i]);
		card->next += sizeof(uint32_t);
		if (card->next == RING_BYTES)
			card->next = PAGE_BYTES;
	}
	mmio_write32(card->ring + RING_WRITTEN, card->next);
	return run_ring(card);
}

static int vmware_flush_buffer(struct fb_dev *dev)
{
	struct fb_size size = card_of(dev)->size;

	return vmware_flush_rect(dev, (struct fb_rect){ 0, 0, size.width, size.height });
}

static const struct fb_dev_ops vmware_ops = {
	.get_mode_info = vmware_get_mode_info,
	.put_mode_info = vmware_put_mode_info,
	.set_mode = vmware_set_mode,
	.get_mode = vmware_get_mode,
	.load_buffer = vmware_load_buffer,
	.unload_buffer = vmware_unload_buffer,
	.flush_buffer = vmware_flush_buffer,
	.flush_rect = vmware_flush_rect,
	.describe_custom = vmware_describe_custom,
	.set_custom = vmware_set_custom,
};

/* The card has no EDID, so mode 0 is the first of these sizes that fits its memory. */
static int list_modes(struct vmware *card)
{
	const struct fb_size choices[] = { FB_QEMU_SIZE, { 800, 600 }, { 640, 400 } };

	card->range = (struct fb_mode_range){
		.most = { svga_read(card, SVGA_MAX_WIDTH), svga_read(card, SVGA_MAX_HEIGHT) },
		.buffer_limit_bytes = svga_read(card, SVGA_MEMORY_BYTES),
		.formats = formats,
		.format_count = ARRAY_SIZE(formats),
	};
	for (size_t i = 0; i < ARRAY_SIZE(choices); i++) {
		if (vmware_describe_custom(&card->dev, formats[0], choices[i], &card->modes[0]))
			continue;
		card->range.preferred = choices[i];
		card->mode_count = fb_list_modes(&card->range, card->modes);
		return 0;
	}
	return -EIO;
}

static int start_card(struct vmware *card, const struct pci_device *pci)
{
	if (!card->ports || !card->memory_address || !card->ring)
		return -ENXIO;
	pci_enable(pci, PCI_ENABLE_PORTS | PCI_ENABLE_MEMORY);
	svga_write(card, SVGA_ID, SVGA_VERSION_2);
	if (svga_read(card, SVGA_ID) != SVGA_VERSION_2 ||
	    svga_read(card, SVGA_RING_BYTES) < RING_BYTES || list_modes(card))
		return -EIO;
	card->has_vbe = vbe_ports_lead_to(pci) && vbe_id_is_known(vbe_port_read(VBE_ID));

	svga_switch(card, SVGA_RING_READY, false);
	card->next = PAGE_BYTES;
	mmio_write32(card->ring + RING_START, card->next);
	mmio_write32(card->ring + RING_END, RING_BYTES);
	mmio_write32(card->ring + RING_WRITTEN, card->next);
	mmio_write32(card->ring + RING_READ, card->next);
	return fb_dev_register(&card->dev);
}

static int probe(const struct pci_device *pci)
{
	struct vmware *card = port_alloc(sizeof(*card));
	int error;

	if (!card)
		return -ENOMEM;
	card->dev = (struct fb_dev){ .name = "vmware", .ops = &vmware_ops };
	card->ports = pci_bar_port(pci, PORTS_BAR);
	card->memory_address = pci_bar_address(pci, MEMORY_BAR);
	card->ring = pci_map(pci, RING_BAR, 0, RING_BYTES);
	card->index = -ENODATA;
	error = start_card(card, pci);
	if (error) {
		port_unmap_registers(card->ring);
		port_free(card);
	}
	return error;
}

PCI_DRIVER(vmware_driver) = {
	.name = "vmware",
	.vendor_id = 0x15ad,
	.device_id = 0x0405,
	.probe = probe,
};
