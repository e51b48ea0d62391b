/*
 * The driver for QEMU's qxl-vga. The card acts as a Bochs adapter at the legacy I/O ports until it
 * is switched to SPICE drawing commands. A framebuffer needs none of those, so this file only
 * probes the card and hands it to the Bochs driver.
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
