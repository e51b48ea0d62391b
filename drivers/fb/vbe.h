/* The Bochs VBE registers, which QEMU gives to several of its cards, and their I/O ports. */
#pragma once

#include "drivers/driver.h"

#define VBE_INDEX_PORT 0x1ce
#define VBE_DATA_PORT (IO_PORTS_ARE_MEMORY ? 0x1d0 : 0x1cf) /* memory needs an even address */

enum vbe_register {
	VBE_ID,
	VBE_WIDTH,
	VBE_HEIGHT,
	VBE_DEPTH,
	VBE_ENABLE,
	VBE_BANK,
	VBE_VIRTUAL_WIDTH,
	VBE_VIRTUAL_HEIGHT,
	VBE_X_OFFSET,
	VBE_Y_OFFSET,
	VBE_MEMORY_64K,
};

#define VBE_ID_FAMILY 0xb0c0
#define VBE_ID_VERSION 0x000f

#define VBE_ENABLE_ON 0x01
#define VBE_ENABLE_8_BIT_DAC 0x20
#define VBE_ENABLE_LINEAR 0x40
#define VBE_ENABLE_KEEP_MEMORY 0x80

static inline bool vbe_id_is_known(uint16_t id)
{
	return (id & ~VBE_ID_VERSION) == VBE_ID_FAMILY;
}

static inline uint16_t vbe_port_read(enum vbe_register index)
{
	io_write16(VBE_INDEX_PORT, index);
	return io_read16(VBE_DATA_PORT);
}

static inline void vbe_port_write(enum vbe_register index, uint16_t value)
{
	io_write16(VBE_INDEX_PORT, index);
	io_write16(VBE_DATA_PORT, value);
}

/* Whether the fixed ports are sure to lead to this card: it is the one VGA on the first bus. */
bool vbe_ports_lead_to(const struct pci_device *pci);
