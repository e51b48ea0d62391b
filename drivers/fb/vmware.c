/*
 * The driver for VMware's SVGA II adapter, which is QEMU's vmware-svga. Its registers are at I/O
 * ports and its framebuffer is in video memory. The host redraws only the rectangles for which the
 * driver puts an SVGA_CMD_UPDATE in the command FIFO.
 */
#include "drivers/driver.h"
#include "drivers/fb/vbe.h"

#define PORTS_BAR 0
#define MEMORY_BAR 1
#define FIFO_BAR 2

#define SVGA_INDEX_PORT 0
#define SVGA_VALUE_PORT 1

enum svga_register {
	SVGA_REG_ID = 0,
	SVGA_REG_ENABLE = 1,
	SVGA_REG_WIDTH = 2,
	SVGA_REG_HEIGHT = 3,
	SVGA_REG_MAX_WIDTH = 4,
	SVGA_REG_MAX_HEIGHT = 5,
	SVGA_REG_BITS_PER_PIXEL = 7,
	SVGA_REG_BYTES_PER_LINE = 12,
	SVGA_REG_FB_OFFSET = 14,
	SVGA_REG_VRAM_SIZE = 15,
	SVGA_REG_MEM_SIZE = 19,
	SVGA_REG_CONFIG_DONE = 20,
	SVGA_REG_SYNC = 21, /* a write makes the card process the FIFO */
	SVGA_REG_BUSY = 22,
};

#define SVGA_ID_2 0x90000002

/*
 * The byte offsets of the registers at the start of the FIFO. Each holds an offset into the FIFO.
 */
#define SVGA_FIFO_MIN 0
#define SVGA_FIFO_MAX 4
#define SVGA_FIFO_NEXT_CMD 8
#define SVGA_FIFO_STOP 12

#define FIFO_BYTES (16 * KIB) /* one page of registers, and at least 10 KiB of commands */
#define SVGA_CMD_UPDATE 1
#define TIMEOUT_NS NS_PER_S

#define VGA_ATTRIBUTE_PORT 0x3c0
#define VGA_STATUS_PORT 0x3da /* reading it makes the attribute port expect an index */
#define VGA_SCREEN_ON 0x20

/*
 * QEMU first shows a placeholder or the BIOS's text, in one of these sizes. If SVGA mode is then
 * enabled with the same size, QEMU keeps that old image. So these sizes are set through the card's
 * VBE registers instead.
 */
static const struct fb_size boot_sizes[] = { { 640, 480 }, { 720, 400 } };

static const uint32_t formats[] = { FB_FORMAT_BGRA32 };

struct vmware {
	struct fb_dev dev;
	uint16_t ports;
	uint8_t __iomem *fifo;
	uint32_t next_cmd; /* the FIFO offset at which the next word is written */
	uint64_t memory_address;
	bool has_vbe;

	struct fb_mode_range range;
	struct fb_packed_mode modes[FB_LISTED_MODES(ARRAY_SIZE(formats))];
	size_t mode_count;

	ssize_t index; /* the current mode's index, or a negative errno if none is set */
	struct fb_size size;
};

static struct vmware *card_of(struct fb_dev *dev)
{
	return container_of(dev, struct vmware, dev);
}

static uint32_t svga_read(const struct vmware *card, enum svga_register index)
{
	io_write32(card->ports + SVGA_INDEX_PORT, index);
	return io_read32(card->ports + SVGA_VALUE_PORT);
}

static void svga_write(const struct vmware *card, enum svga_register index, uint32_t value)
{
	io_write32(card->ports + SVGA_INDEX_PORT, index);
	io_write32(card->ports + SVGA_VALUE_PORT, value);
}

/*
 * Writes an on/off register only if its value changes. QEMU counts these writes, and redundant ones
 * break its tracking of changes to video memory.
 */
static void svga_set_flag(const struct vmware *card, enum svga_register index, bool on)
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

/* This and set_vbe_mode() read the size back, because the card ignores unsupported values. */
static bool set_svga_mode(const struct vmware *card, struct fb_size size)
{
	svga_write(card, SVGA_REG_WIDTH, size.width);
	svga_write(card, SVGA_REG_HEIGHT, size.height);
	svga_write(card, SVGA_REG_BITS_PER_PIXEL, 32);
	svga_set_flag(card, SVGA_REG_ENABLE, true);
	svga_set_flag(card, SVGA_REG_CONFIG_DONE, true);
	return svga_read(card, SVGA_REG_HEIGHT) == size.height &&
	       svga_read(card, SVGA_REG_BYTES_PER_LINE) == size.width * sizeof(uint32_t) &&
	       !svga_read(card, SVGA_REG_FB_OFFSET);
}

static bool set_vbe_mode(const struct vmware *card, struct fb_size size)
{
	vbe_port_write(VBE_ENABLE, 0);
	vbe_port_write(VBE_DEPTH, 32);
	vbe_port_write(VBE_WIDTH, size.width);
	vbe_port_write(VBE_HEIGHT, size.height);
	vbe_port_write(VBE_ENABLE, VBE_ENABLE_ON | VBE_ENABLE_LINEAR | VBE_ENABLE_KEEP_MEMORY);
	io_read8(VGA_STATUS_PORT);
	io_write8(VGA_ATTRIBUTE_PORT, VGA_SCREEN_ON);
	svga_set_flag(card, SVGA_REG_ENABLE, false);
	return vbe_port_read(VBE_WIDTH) == size.width && vbe_port_read(VBE_HEIGHT) == size.height;
}

static bool needs_vbe(const struct vmware *card, struct fb_size size)
{
	for (size_t i = 0; i < ARRAY_SIZE(boot_sizes); i++)
		if (size.width == boot_sizes[i].width && size.height == boot_sizes[i].height)
			return card->has_vbe;
	return false;
}

static bool program_mode(const struct vmware *card, struct fb_size size)
{
	return needs_vbe(card, size) ? set_vbe_mode(card, size) : set_svga_mode(card, size);
}

static int enter_mode(struct vmware *card, const struct fb_packed_mode *mode, size_t index)
{
	struct fb_size size = { mode->layer.width, mode->layer.height };

	if (!program_mode(card, size)) {
		if (card->index < 0 || !program_mode(card, card->size)) {
			svga_set_flag(card, SVGA_REG_ENABLE, false);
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

static bool fifo_is_empty(const struct vmware *card)
{
	return mmio_read32(card->fifo + SVGA_FIFO_STOP) == card->next_cmd;
}

static int sync_fifo(const struct vmware *card)
{
	uint64_t deadline_ns = device_deadline(TIMEOUT_NS);

	svga_write(card, SVGA_REG_SYNC, true);
	while (svga_read(card, SVGA_REG_BUSY) || !fifo_is_empty(card))
		if (!device_poll(deadline_ns))
			return -EIO;
	return 0;
}

static int vmware_flush_rect(struct fb_dev *dev, struct fb_rect area)
{
	const uint32_t command[] = { SVGA_CMD_UPDATE, area.x, area.y, area.width, area.height };
	struct vmware *card = card_of(dev);

	memory_fence();
	if (needs_vbe(card, card->size))
		return 0;
	/* The FIFO may still hold the command of a flush that timed out. */
	if (!fifo_is_empty(card) && sync_fifo(card))
		return -EIO;
	for (size_t i = 0; i < ARRAY_SIZE(command); i++) {
		mmio_write32(card->fifo + card->next_cmd, command[i]);
		card->next_cmd += sizeof(uint32_t);
		if (card->next_cmd == FIFO_BYTES)
			card->next_cmd = PAGE_BYTES;
	}
	mmio_write32(card->fifo + SVGA_FIFO_NEXT_CMD, card->next_cmd);
	return sync_fifo(card);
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
		.most = { svga_read(card, SVGA_REG_MAX_WIDTH),
			  svga_read(card, SVGA_REG_MAX_HEIGHT) },
		.buffer_limit_bytes = svga_read(card, SVGA_REG_VRAM_SIZE),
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
	if (!card->ports || !card->memory_address || !card->fifo)
		return -ENXIO;
	pci_enable(pci, PCI_ENABLE_PORTS | PCI_ENABLE_MEMORY);
	svga_write(card, SVGA_REG_ID, SVGA_ID_2);
	if (svga_read(card, SVGA_REG_ID) != SVGA_ID_2 ||
	    svga_read(card, SVGA_REG_MEM_SIZE) < FIFO_BYTES || list_modes(card))
		return -EIO;
	card->has_vbe = vbe_ports_lead_to(pci) && vbe_id_is_known(vbe_port_read(VBE_ID));

	svga_set_flag(card, SVGA_REG_CONFIG_DONE, false);
	card->next_cmd = PAGE_BYTES;
	mmio_write32(card->fifo + SVGA_FIFO_MIN, card->next_cmd);
	mmio_write32(card->fifo + SVGA_FIFO_MAX, FIFO_BYTES);
	mmio_write32(card->fifo + SVGA_FIFO_NEXT_CMD, card->next_cmd);
	mmio_write32(card->fifo + SVGA_FIFO_STOP, card->next_cmd);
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
	card->fifo = pci_map(pci, FIFO_BAR, 0, FIFO_BYTES);
	card->index = -ENODATA;
	error = start_card(card, pci);
	if (error) {
		port_unmap_registers(card->fifo);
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
