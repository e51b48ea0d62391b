/*
 * PCI configuration access through memory (ECAM). The two accessors are weak, so that pc.c or a
 * port's own take their place.
 */
#include "drivers/driver.h"
#include "drivers/pci/host_bridge.h"

#define FUNCTION_BYTES (4 * KIB)

static uint64_t ecam_address, bus_count;
static uint8_t __iomem *buses[PCI_BUSES]; /* each is mapped when it is first used */

void pci_use_ecam(const struct pci_host_bridge *bridge)
{
	ecam_address = bridge->ecam_address;
	bus_count = bridge->ecam_bytes / PCI_ECAM_BUS_BYTES;
	if (!bridge->ports.bus_address && bridge->ports.bytes >= PCI_PORT_COUNT)
		port_io_window = port_map_registers(bridge->ports.address, PCI_PORT_COUNT);
}

static void __iomem *register_at(uint32_t config_address)
{
	uint8_t bus = config_address >> 16, function = config_address >> 8;

	if (!buses[bus] && bus < bus_count)
		buses[bus] = port_map_registers(ecam_address + bus * PCI_ECAM_BUS_BYTES,
						PCI_ECAM_BUS_BYTES);
	return buses[bus] ? buses[bus] + function * FUNCTION_BYTES + (config_address & 0xff) : NULL;
}

__attribute__((weak)) uint32_t port_pci_read(uint32_t config_address, size_t bytes)
{
	void __iomem *at = register_at(config_address);

	if (!at)
		return UINT32_MAX;
	return bytes == 1 ? mmio_read8(at) : bytes == 2 ? mmio_read16(at) : mmio_read32(at);
}

__attribute__((weak)) void port_pci_write(uint32_t config_address, size_t bytes, uint32_t value)
{
	void __iomem *at = register_at(config_address);

	if (at && bytes == 1)
		mmio_write8(at, value);
	else if (at && bytes == 2)
		mmio_write16(at, value);
	else if (at)
		mmio_write32(at, value);
}
