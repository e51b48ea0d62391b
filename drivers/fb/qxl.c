/*
 * QEMU's qxl-vga. Until a driver sends it SPICE's drawing commands, which a framebuffer has no use
 * for, it is a Bochs adapter with its registers at the fixed ports. So that driver does the work.
 */
#include "drivers/fb/bochs/bochs.h"

#define MEMORY_BAR 0

static int probe(const struct pci_device *pci)
{
	uint64_t memory_address = pci_bar_address(pci, MEMORY_BAR);

	if (!vbe_ports_lead_to(pci)) {
		port_log("pci %s: a QXL card needs to be the machine's one VGA", pci->name);
		return -ENODEV;
	}
	if (!memory_address)
		return -ENXIO;
	pci_enable(pci, PCI_ENABLE_PORTS | PCI_ENABLE_MEMORY);
	return bochs_add_card("qxl", memory_address, NULL, FB_QEMU_SIZE);
}

PCI_DRIVER(qxl_driver) = {
	.name = "qxl",
	.vendor_id = 0x1b36,
	.device_id = 0x0100,
	.probe = probe,
};
