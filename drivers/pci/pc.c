/* PCI configuration access on a PC, through the CONFIG_ADDRESS and CONFIG_DATA I/O ports. */
#include "drivers/driver.h"

#define ADDRESS_PORT 0xcf8
#define ADDRESS_ENABLE 0x80000000
#define DATA_PORT 0xcfc

/* Selects a register, and returns the data port through which it can now be accessed. */
static uint16_t select_register(uint32_t config_address)
{
	io_write32(ADDRESS_PORT, ADDRESS_ENABLE | (config_address & ~3U));
	return DATA_PORT + (config_address & 3);
}

uint32_t port_pci_read(uint32_t config_address, size_t bytes)
{
	uint16_t port = select_register(config_address);

	if (bytes == 1)
		return io_read8(port);
	return bytes == 2 ? io_read16(port) : io_read32(port);
}

void port_pci_write(uint32_t config_address, size_t bytes, uint32_t value)
{
	uint16_t port = select_register(config_address);

	if (bytes == 1)
		io_write8(port, value);
	else if (bytes == 2)
		io_write16(port, value);
	else
		io_write32(port, value);
}
