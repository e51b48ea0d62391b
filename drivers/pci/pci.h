/*
 * The PCI bus. It is scanned once, at INIT_BUS, in the order of bus, slot and function, and is used
 * as the firmware set it up: addresses and interrupt lines are not assigned here.
 */
#pragma once

#include "drivers/port.h"
#include "kernel/lib/init.h"

#define PCI_BARS 6

#define PCI_CLASS_DISPLAY 0x03
#define PCI_SUBCLASS_VGA 0x00

#define PCI_CAPABILITY_VENDOR 0x09
#define PCI_CAPABILITY_MSIX 0x11

/* For pci_enable(). */
#define PCI_ENABLE_PORTS 0x0001
#define PCI_ENABLE_MEMORY 0x0002
#define PCI_ENABLE_DMA 0x0004

/* A plain value, which a driver may copy. */
struct pci_device {
	uint8_t bus, slot, function;
	uint8_t class, subclass;
	uint16_t vendor_id, device_id;
	char name[sizeof("00:00.0")];
};

struct pci_driver {
	const char *name;
	/* Both 0 in a fallback, which is offered each device that no other driver has taken. */
	uint16_t vendor_id, device_id;
	/* Returns 0 if it took the device, -ENODEV to decline it quietly, or another errno. */
	int (*probe)(const struct pci_device *pci);
} __attribute__((aligned(8))); /* as TABLE_ENTRY() aligns it */

/* `PCI_DRIVER(name) = { ... };` in any file adds a driver. Under `nomodeset`, displays are offered
 * to fallbacks alone. */
#define PCI_DRIVER(name) static const struct pci_driver name TABLE_ENTRY(pci_drivers)

/* Whether the device answers at VGA's fixed ports. */
static inline bool pci_is_vga(const struct pci_device *pci)
{
	return pci->class == PCI_CLASS_DISPLAY && pci->subclass == PCI_SUBCLASS_VGA;
}

/* After the scan: whether any device is VGA, and whether a display with a driver pci_decodes(). */
bool pci_has_vga(void);
bool pci_driven_card_decodes(uint64_t address);

/* Configuration space. Offsets are aligned to the size of the access. */
uint32_t pci_read32(const struct pci_device *pci, uint8_t offset);
uint16_t pci_read16(const struct pci_device *pci, uint8_t offset);
uint8_t pci_read8(const struct pci_device *pci, uint8_t offset);
void pci_write16(const struct pci_device *pci, uint8_t offset, uint16_t value);
void pci_write32(const struct pci_device *pci, uint8_t offset, uint32_t value);

/* Sets bits in the command register. */
void pci_enable(const struct pci_device *pci, uint16_t bits);

/* Where a 32-bit or 64-bit memory BAR lies; 0 if it is for ports, absent or out of reach. */
uint64_t pci_bar_address(const struct pci_device *pci, unsigned bar);

/* The first port of an I/O BAR; 0 if it is for memory, absent or not assigned. */
uint16_t pci_bar_port(const struct pci_device *pci, unsigned bar);

/* A memory BAR's size, and whether an address lies in any. Slow: they turn the device off. */
uint64_t pci_bar_bytes(const struct pci_device *pci, unsigned bar);
bool pci_decodes(const struct pci_device *pci, uint64_t address);

/* Maps registers in a memory BAR, for port_unmap_registers() to undo. NULL on failure. */
void __iomem *pci_map(const struct pci_device *pci, unsigned bar, uint32_t offset, size_t bytes);

/* Where the first capability with this ID is, after the one at `after` if that is not 0; or 0. */
uint8_t pci_find_capability(const struct pci_device *pci, uint8_t id, uint8_t after);

/*
 * Gives MSI-X vector i to handlers[i], and turns MSI-X on. Returns 0, or an errno if the device has
 * too few vectors, after which INTx still works. irq_detach(context) undoes either.
 */
int pci_attach_msix(const struct pci_device *pci, irq_handler *const *handlers, unsigned count,
		    void *context);
int pci_attach_intx(const struct pci_device *pci, irq_handler *handler, void *context);
