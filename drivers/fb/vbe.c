/* Finds out whether a PCI card is the one that answers at the Bochs VBE I/O ports. */
#include "drivers/fb/vbe.h"

#define SLOTS 32
#define FUNCTIONS 8
#define PCI_CLASS_DEVICE 0x0a /* the subclass in the low byte, and the class in the high byte */

bool vbe_ports_lead_to(const struct pci_device *pci)
{
	unsigned int vga_count = 0;

	if (pci->bus || !pci_is_vga(pci))
		return false;
	for (unsigned int i = 0; i < SLOTS * FUNCTIONS; i++) {
		struct pci_device other = { .slot = i / FUNCTIONS, .function = i % FUNCTIONS };
		uint16_t class = pci_read16(&other, PCI_CLASS_DEVICE);

		vga_count += class == (PCI_CLASS_DISPLAY << 8 | PCI_SUBCLASS_VGA);
	}
	return vga_count == 1;
}
