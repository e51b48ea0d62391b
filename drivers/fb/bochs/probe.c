/* Probes for Bochs display adapters on the PCI and ISA buses, and registers them. */
#include "drivers/fb/bochs/bochs.h"

#define MEMORY_BAR 0
#define MMIO_BAR 2
#define ISA_MEMORY_ADDRESS 0xe0000000

static int start_card(struct bochs *card, struct fb_size fallback)
{
	int error;

	if (!vbe_id_is_known(vbe_read(card, VBE_ID)))
		return -ENODEV;
	card->memory_bytes = 64 * KIB * vbe_read(card, VBE_MEMORY_64K);
	card->memory_bytes = MIN(card->memory_bytes, PORT_REGION_MAX_BYTES);
	card->is_vga = vga_is_present(card);
	/* QEMU does not scale XRGB1555 to the full range, and planar modes have a 6-bit palette. */
	card->dev.inexact_formats = BIT(FB_FORMAT_XRGB1555) | BIT(FB_FORMAT_BIT_PLANE);
	error = vbe_list_modes(card, fb_size_from_edid(&card->dev, fallback));
	if (error)
		return error;
	if (card->is_vga)
		vga_list_modes(card);
	return fb_dev_register(&card->dev);
}

int bochs_add_card(const char *name, uint64_t memory_address, uint8_t __iomem *mmio,
		   struct fb_size fallback)
{
	struct bochs *card = port_alloc(sizeof(*card));
	int error;

	if (!card)
		return -ENOMEM;
	card->dev = (struct fb_dev){ .name = name, .ops = &bochs_ops };
	card->mmio = mmio;
	card->memory_address = memory_address;
	card->index = -ENODATA;
	error = start_card(card, fallback);
	if (error)
		port_free(card);
	return error;
}

static int probe_pci(const struct pci_device *pci)
{
	uint64_t memory_address = pci_bar_address(pci, MEMORY_BAR);
	uint8_t __iomem *mmio = pci_map(pci, MMIO_BAR, 0, BOCHS_MMIO_BYTES);
	int error = -ENXIO;

	/* A VGA-class card needs no MMIO BAR, because it answers at the I/O ports. */
	if (memory_address && (mmio || pci_is_vga(pci))) {
		pci_enable(pci, PCI_ENABLE_MEMORY);
		error = bochs_add_card("bochs", memory_address, mmio, FB_FALLBACK_SIZE);
	}
	if (error)
		port_unmap_registers(mmio);
	return error;
}

PCI_DRIVER(bochs_driver) = {
	.name = "bochs",
	.vendor_id = 0x1234,
	.device_id = 0x1111,
	.probe = probe_pci,
};

/* Probes the ISA card, unless a PCI VGA card exists: that one would answer at the same ports. */
static void probe_isa(void)
{
	if (!pci_has_vga() && !firmware_fb_is_kept() &&
	    !bochs_add_card("bochs", ISA_MEMORY_ADDRESS, NULL, FB_FALLBACK_SIZE))
		firmware_fb_replace();
}
INITCALL(INIT_PLATFORM, probe_isa);
