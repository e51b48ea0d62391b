/* PCI enumeration: finds the devices and probes the matching drivers. */
#include "drivers/driver.h"
#include "drivers/pci/host_bridge.h"
#include "drivers/pci/registers.h"

#define MAX_CARDS 16

#define REG_CLASS 0x0a
#define REG_SECONDARY_BUS 0x19 /* in a bridge's header */

extern const struct pci_driver pci_drivers_start[], pci_drivers_end[];

/* The display cards that have a driver. */
static struct pci_device driven_cards[MAX_CARDS];
static size_t driven_card_count;

static bool bus_exists[PCI_BUSES];
static bool vga_present;

bool pci_driven_card_decodes(uint64_t address)
{
	for (size_t i = 0; i < driven_card_count; i++)
		if (pci_decodes(&driven_cards[i], address))
			return true;
	return false;
}

bool pci_has_vga(void)
{
	return vga_present;
}

/* Probes the drivers that have these IDs. Returns true if one claimed the device. */
static bool probe_drivers(const struct pci_device *pci, uint16_t vendor_id, uint16_t device_id)
{
	for (const struct pci_driver *driver = pci_drivers_start; driver != pci_drivers_end;
	     driver++) {
		int error;

		if (driver->vendor_id != vendor_id || driver->device_id != device_id)
			continue;
		error = driver->probe(pci);
		if (!error)
			return true;
		if (error != -ENODEV)
			port_log("pci %s: %s failed with error %d", pci->name, driver->name,
				 -error);
	}
	return false;
}

static void bind_driver(const struct pci_device *pci)
{
	bool display = pci->class == PCI_CLASS_DISPLAY;
	bool native_allowed = !display || !firmware_fb_is_kept();
	bool claimed = (native_allowed && probe_drivers(pci, pci->vendor_id, pci->device_id)) ||
		       probe_drivers(pci, 0, 0);

	if (display && claimed && driven_card_count < MAX_CARDS)
		driven_cards[driven_card_count++] = *pci;
	vga_present |= pci_is_vga(pci);
}

/* Formats the name as lspci does. It avoids snprintf, which a port need not provide. */
static void format_name(struct pci_device *pci)
{
	static const char hex[] = "0123456789abcdef";

	memcpy(pci->name, "00:00.0", sizeof(pci->name));
	pci->name[0] = hex[pci->bus / 16];
	pci->name[1] = hex[pci->bus % 16];
	pci->name[3] = hex[pci->slot / 16];
	pci->name[4] = hex[pci->slot % 16];
	pci->name[6] = hex[pci->function];
}

/* Reads the IDs and class at pci's bus, slot and function. Returns false if no device is there. */
static bool identify(struct pci_device *pci)
{
	uint32_t ids = pci_read32(pci, REG_IDS);
	uint16_t class;

	pci->vendor_id = ids;
	pci->device_id = ids >> 16;
	if (pci->vendor_id == NO_VENDOR || !pci->vendor_id)
		return false;
	class = pci_read16(pci, REG_CLASS);
	pci->class = class >> 8;
	pci->subclass = class;
	format_name(pci);
	return true;
}

static void scan_slot(uint8_t bus, uint8_t slot)
{
	uint8_t functions = 1;

	for (uint8_t function = 0; function < functions; function++) {
		struct pci_device pci = { .bus = bus, .slot = slot, .function = function };
		uint8_t header;

		if (!identify(&pci))
			continue;
		header = pci_read8(&pci, REG_HEADER_TYPE);
		if (header & HEADER_MULTI_FUNCTION)
			functions = PCI_FUNCTIONS;
		if ((header & ~HEADER_MULTI_FUNCTION) == HEADER_BRIDGE)
			bus_exists[pci_read8(&pci, REG_SECONDARY_BUS)] = true;
		else
			bind_driver(&pci);
	}
}

/* The bus behind a bridge has a higher number than the bridge's own, so one pass finds them all. */
static void pci_scan(void)
{
	bus_exists[0] = true;
	for (unsigned bus = 0; bus < PCI_BUSES; bus++)
		for (unsigned slot = 0; bus_exists[bus] && slot < PCI_SLOTS; slot++)
			scan_slot(bus, slot);
}
INITCALL(INIT_BUS, pci_scan);
