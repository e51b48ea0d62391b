/* Access to a PCI device's configuration space: its registers, BARs and capabilities. */
#include "drivers/driver.h"
#include "drivers/pci/registers.h"

#define REG_COMMAND 0x04
#define REG_STATUS 0x06
#define REG_CAPABILITIES 0x34
#define HEADER_BYTES 0x40
#define MAX_CAPABILITIES 48 /* the most that fit after the header */

#define STATUS_CAPABILITIES BIT(4)

static uint32_t config_address_of(const struct pci_device *pci, uint8_t offset)
{
	return pci->bus << 16 | pci->slot << 11 | pci->function << 8 | offset;
}

uint32_t pci_read32(const struct pci_device *pci, uint8_t offset)
{
	return port_pci_read(config_address_of(pci, offset), sizeof(uint32_t));
}

uint16_t pci_read16(const struct pci_device *pci, uint8_t offset)
{
	return port_pci_read(config_address_of(pci, offset), sizeof(uint16_t));
}

uint8_t pci_read8(const struct pci_device *pci, uint8_t offset)
{
	return port_pci_read(config_address_of(pci, offset), sizeof(uint8_t));
}

void pci_write32(const struct pci_device *pci, uint8_t offset, uint32_t value)
{
	port_pci_write(config_address_of(pci, offset), sizeof(value), value);
}

void pci_write16(const struct pci_device *pci, uint8_t offset, uint16_t value)
{
	port_pci_write(config_address_of(pci, offset), sizeof(value), value);
}

void pci_enable(const struct pci_device *pci, uint16_t bits)
{
	uint16_t command = pci_read16(pci, REG_COMMAND);

	/* An emulator rebuilds its memory map on each write, even one that changes nothing. */
	if ((command & bits) != bits)
		pci_write16(pci, REG_COMMAND, command | bits);
}

uint64_t pci_bar_address(const struct pci_device *pci, unsigned bar)
{
	uint32_t low = bar < PCI_BARS ? pci_read32(pci, REG_BAR(bar)) : 0;
	uint64_t high = 0;

	if (low & BAR_PORTS)
		return 0;
	if (low & BAR_64_BIT)
		high = pci_read32(pci, REG_BAR(bar + 1));
	if (high && sizeof(uintptr_t) < sizeof(uint64_t))
		return 0;
	return high << 32 | (low & ~BAR_FLAGS);
}

uint16_t pci_bar_port(const struct pci_device *pci, unsigned bar)
{
	uint32_t value = bar < PCI_BARS ? pci_read32(pci, REG_BAR(bar)) : 0;

	return (value & BAR_PORTS) && value <= UINT16_MAX ? value & ~BAR_PORT_FLAGS : 0;
}

/* Returns the writable bits of a BAR register. */
static uint32_t writable_bits(const struct pci_device *pci, unsigned bar)
{
	uint32_t saved = pci_read32(pci, REG_BAR(bar)), bits;

	pci_write32(pci, REG_BAR(bar), UINT32_MAX);
	bits = pci_read32(pci, REG_BAR(bar));
	pci_write32(pci, REG_BAR(bar), saved);
	return bits;
}

/* A BAR is aligned to its size, so its lowest writable address bit equals the size. */
uint64_t pci_bar_bytes(const struct pci_device *pci, unsigned bar)
{
	uint16_t command = pci_read16(pci, REG_COMMAND);
	uint64_t bits;

	pci_write16(pci, REG_COMMAND, command & ~PCI_ENABLE_MEMORY);
	bits = writable_bits(pci, bar);
	if (bits & BAR_64_BIT)
		bits |= (uint64_t)writable_bits(pci, bar + 1) << 32;
	pci_write16(pci, REG_COMMAND, command);
	bits &= ~(uint64_t)BAR_FLAGS;
	return bits & -bits;
}

bool pci_decodes(const struct pci_device *pci, uint64_t address)
{
	for (unsigned bar = 0; bar < PCI_BARS; bar++) {
		uint64_t start = pci_bar_address(pci, bar);

		if (start && start <= address &&
		    (start == address || address - start < pci_bar_bytes(pci, bar)))
			return true;
		if ((pci_read32(pci, REG_BAR(bar)) & (BAR_PORTS | BAR_64_BIT)) == BAR_64_BIT)
			bar++;
	}
	return false;
}

void __iomem *pci_map(const struct pci_device *pci, unsigned bar, uint32_t offset, size_t bytes)
{
	uint64_t start = pci_bar_address(pci, bar);

	return start ? port_map_registers(start + offset, bytes) : NULL;
}

uint8_t pci_find_capability(const struct pci_device *pci, uint8_t id, uint8_t after)
{
	uint8_t at;

	if (!after && !(pci_read16(pci, REG_STATUS) & STATUS_CAPABILITIES))
		return 0;
	at = pci_read8(pci, after ? after + 1 : REG_CAPABILITIES) & ~3;
	for (unsigned i = 0; i < MAX_CAPABILITIES && at >= HEADER_BYTES; i++) {
		uint16_t id_and_next = pci_read16(pci, at);

		if ((id_and_next & 0xff) == id)
			return at;
		at = id_and_next >> 8 & ~3;
	}
	return 0;
}
