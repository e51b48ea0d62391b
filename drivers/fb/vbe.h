/*
 * The Bochs VBE registers, which several of QEMU's cards have, and their I/O ports. Bochs and Linux
 * call this interface DISPI, and the comments give the VBE_DISPI_INDEX_ names that differ.
 */
#pragma once

#include "drivers/driver.h"

#define VBE_INDEX_PORT 0x1ce
#define VBE_DATA_PORT (IO_PORTS_ARE_MEMORY ? 0x1d0 : 0x1cf) /* MMIO must be aligned */

enum vbe_register {
	VBE_ID,
	VBE_WIDTH,  /* XRES */
	VBE_HEIGHT, /* YRES */
	VBE_DEPTH,  /* BPP */
	VBE_ENABLE,
	VBE_BANK,
	VBE_VIRTUAL_WIDTH,  /* VIRT_WIDTH */
	VBE_VIRTUAL_HEIGHT, /* VIRT_HEIGHT */
	VBE_X_OFFSET,
	VBE_Y_OFFSET,
	VBE_MEMORY_64K, /* VIDEO_MEMORY_64K */
};

#define VBE_ID_FAMILY 0xb0c0
#define VBE_ID_VERSION 0x000f

#define VBE_ENABLE_ON 0x01
#define VBE_ENABLE_8_BIT_DAC 0x20
#define VBE_ENABLE_LINEAR 0x40	    /* VBE_DISPI_LFB_ENABLED */
#define VBE_ENABLE_KEEP_MEMORY 0x80 /* VBE_DISPI_NOCLEARMEM */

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

/* Returns true if this card is certain to answer at the VBE ports: it is the only VGA on bus 0. */
bool vbe_ports_lead_to(const struct pci_device *pci);
