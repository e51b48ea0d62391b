/*
 * The PCI bus. It is scanned once, at INIT_BUS, in order of bus, slot and function. It uses the
 * addresses and interrupt lines that the firmware or pci_assign_resources() has set up.
 */
#pragma once

#include "drivers/port.h"
#include "kernel/lib/init.h"

#define PCI_BARS 6

#define PCI_CLASS_DISPLAY 0x03
#define PCI_SUBCLASS_VGA 0x00

#define PCI_CAPABILITY_VENDOR 0x09
#define PCI_CAPABILITY_MSIX 0x11

/* Command register bits, for pci_enable(). */
#define PCI_ENABLE_PORTS 0x0001
#define PCI_ENABLE_MEMORY 0x0002
#define PCI_ENABLE_DMA 0x0004

/* A driver may copy this structure and keep the copy. */
struct pci_device {
	uint8_t bus, slot, function;
	uint8_t class, subclass;
	uint16_t vendor_id, device_id;
	char name[sizeof("00:00.0")];
};

struct pci_driver {
	const char *name;
	/* If both are 0, this is a fallback driver, which is offered every unclaimed device. */
	uint16_t vendor_id, device_id;
	/* Returns 0 to claim the device, -ENODEV to decline it silently, or another errno. */
	int (*probe)(const struct pci_device *pci);
} __attribute__((aligned(8))); /* the alignment that TABLE_ENTRY() uses */

/*
 * `PCI_DRIVER(name) = { ... };` in any file registers a driver. With `nomodeset`, display devices
 * are offered only to fallback drivers.
 */
#define PCI_DRIVER(name) static const struct pci_driver name TABLE_ENTRY(pci_drivers)

/* Returns true for a VGA-compatible device, which answers at the legacy VGA ports. */
static inline bool pci_is_vga(const struct pci_device *pci)
{
	return pci->class == PCI_CLASS_DISPLAY && pci->subclass == PCI_SUBCLASS_VGA;
}

/*
 * These are valid after the scan. The first tells if any device is VGA-compatible. The second tells
 * if `address` is in a BAR of a display device that has a driver.
 */
bool pci_has_vga(void);
bool pci_driven_card_decodes(uint64_t address);

/* Configuration space access. An offset must be aligned to the size of the access. */
uint32_t pci_read32(const struct pci_device *pci, uint8_t offset);
uint16_t pci_read16(const struct pci_device *pci, uint8_t offset);
uint8_t pci_read8(const struct pci_device *pci, uint8_t offset);
void pci_write16(const struct pci_device *pci, uint8_t offset, uint16_t value);
void pci_write32(const struct pci_device *pci, uint8_t offset, uint32_t value);

/* Sets bits in the command register. */
void pci_enable(const struct pci_device *pci, uint16_t bits);

/* Returns a 32- or 64-bit memory BAR's address, or 0 if it is for I/O, absent or unreachable. */
uint64_t pci_bar_address(const struct pci_device *pci, unsigned bar);

/* Returns an I/O BAR's first port, or 0 if it is for memory, absent or unassigned. */
uint16_t pci_bar_port(const struct pci_device *pci, unsigned bar);

/*
 * Return a memory BAR's size, and whether an address is in any memory BAR. Both are slow, because
 * sizing a BAR disables the device's memory decoding for a moment.
 */
uint64_t pci_bar_bytes(const struct pci_device *pci, unsigned bar);
bool pci_decodes(const struct pci_device *pci, uint64_t address);

/* Maps registers in a memory BAR, or returns NULL. port_unmap_registers() unmaps them. */
void __iomem *pci_map(const struct pci_device *pci, unsigned bar, uint32_t offset, size_t bytes);

/*
 * Returns the offset of the first capability with this ID, or 0 if there is none. If `after` is not
 * 0, the search starts after the capability at that offset.
 */
uint8_t pci_find_capability(const struct pci_device *pci, uint8_t id, uint8_t after);

/*
 * pci_attach_msix() attaches handlers[i] to MSI-X vector i and enables MSI-X. It returns 0, or an
 * errno if the device has too few vectors; pci_attach_intx() can then still be used.
 * irq_detach(context) undoes either call.
 */
int pci_attach_msix(const struct pci_device *pci, irq_handler *const *handlers, unsigned count,
		    void *context);
int pci_attach_intx(const struct pci_device *pci, irq_handler *handler, void *context);
