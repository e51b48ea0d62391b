/* A PCI device's configuration space: access through I/O ports, BARs and capabilities. */
#include "drivers/pci/pci.h"
#include "kernel/arch/io.h"
#include "kernel/mm/vmap.h"

#define ADDRESS_PORT 0xcf8
#define ADDRESS_ENABLE BIT(31)
#define DATA_PORT 0xcfc

#define REG_COMMAND 0x04
#define REG_STATUS 0x06
#define REG_BAR(bar) (0x10 + 4 * (bar))
#define REG_CAPABILITIES 0x34
#define HEADER_BYTES 0x40
#define MAX_CAPABILITIES 48 /* all that fit after the header */

#define STATUS_CAPABILITIES BIT(4)

#define BAR_PORTS BIT(0)
#define BAR_64_BIT BIT(2)
#define BAR_FLAGS 0xfU

/* Returns the port at which the register now appears. */
static uint16_t select_register(const struct pci_device *pci, uint8_t offset)
{
	io_write32(ADDRESS_PORT, ADDRESS_ENABLE | pci->bus << 16 | pci->slot << 11 |
					 pci->function << 8 | (offset & ~3));
	return DATA_PORT + (offset & 3);
}

uint32_t pci_read32(const struct pci_device *pci, uint8_t offset)
{
	return io_read32(select_register(pci, offset));
}

uint16_t pci_read16(const struct pci_device *pci, uint8_t offset)
{
	return io_read16(select_register(pci, offset));
}

uint8_t pci_read8(const struct pci_device *pci, uint8_t offset)
{
	return io_read8(select_register(pci, offset));
}

void pci_write16(const struct pci_device *pci, uint8_t offset, uint16_t value)
{
	io_write16(select_register(pci, offset), value);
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
	return high << 32 | (low & ~BAR_FLAGS);
}

/* Which bits of a BAR's register can be set. */
static uint32_t settable_bits(const struct pci_device *pci, unsigned bar)
{
	uint16_t port = select_register(pci, REG_BAR(bar));
	uint32_t saved = io_read32(port), bits;

	io_write32(port, UINT32_MAX);
	bits = io_read32(port);
	io_write32(port, saved);
	return bits;
}

/* A BAR is aligned to its size, so the lowest address bit that can be set is the size. */
static uint64_t bar_bytes(const struct pci_device *pci, unsigned bar)
{
	uint16_t command = pci_read16(pci, REG_COMMAND);
	uint64_t bits;

	pci_write16(pci, REG_COMMAND, command & ~PCI_ENABLE_MEMORY);
	bits = settable_bits(pci, bar);
	if (bits & BAR_64_BIT)
		bits |= (uint64_t)settable_bits(pci, bar + 1) << 32;
	pci_write16(pci, REG_COMMAND, command);
	bits &= ~(uint64_t)BAR_FLAGS;
	return bits & -bits;
}

bool pci_decodes(const struct pci_device *pci, uint64_t address)
{
	for (unsigned bar = 0; bar < PCI_BARS; bar++) {
		uint64_t start = pci_bar_address(pci, bar);

		if (start && start <= address &&
		    (start == address || address - start < bar_bytes(pci, bar)))
			return true;
		if ((pci_read32(pci, REG_BAR(bar)) & (BAR_PORTS | BAR_64_BIT)) == BAR_64_BIT)
			bar++;
	}
	return false;
}

void __iomem *pci_map(const struct pci_device *pci, unsigned bar, uint32_t offset, size_t bytes)
{
	uint64_t start = pci_bar_address(pci, bar);

	return start ? vmap_registers(start + offset, bytes) : NULL;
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
