/*
 * The porting interface of the drivers and their buses: what they need from a kernel in addition to
 * kernel/fb/port.h. kernel/port/driver.c implements it for Gauley. A port may omit the functions
 * marked optional, for which defaults.c has weak definitions.
 *
 * The kernel must also link the two tables of kernel/lib/init.h, initcall and pci_drivers. It runs
 * the INITCALLs of INIT_BUS, INIT_PLATFORM and INIT_FALLBACK, in that order.
 */
#pragma once

#include "kernel/lib/base.h"

/*
 * Maps MMIO registers uncached, like Linux's ioremap(). The address need not be aligned. Returns
 * NULL on failure. Unmapping NULL does nothing.
 */
void __iomem *port_map_registers(uint64_t address, size_t bytes);
void port_unmap_registers(void __iomem *registers);

/* Allocates coherent DMA memory: zeroed, page-aligned and contiguous. Returns NULL on failure. */
void *port_alloc_dma(size_t bytes);
void port_free_dma(void *memory, size_t bytes);

/* Returns the physical address of any byte of DMA memory, which is also its bus address. */
uint64_t port_dma_address(const void *memory);

/*
 * Access 1, 2 or 4 aligned bytes of PCI configuration space. A read gives all ones if there is no
 * device. `config_address` is bus << 16 | slot << 11 | function << 8 | offset. For a PC,
 * drivers/pci/pc.c implements both. The defaults find no device until pci_use_ecam() is called.
 */
uint32_t port_pci_read(uint32_t config_address, size_t bytes);
void port_pci_write(uint32_t config_address, size_t bytes, uint32_t value);

/* A place where a virtio-mmio device may be. */
struct virtio_mmio_slot {
	uint64_t address;
	unsigned line; /* for irq_attach_line() */
};

/* Optional. Describes the slot with this index, or returns false after the last one. */
bool port_virtio_mmio_slot(unsigned int index, struct virtio_mmio_slot *slot);

/* A linear RGB framebuffer that the firmware or the boot loader has set up. */
struct boot_framebuffer {
	uint64_t address; /* 0 if there is none */
	uint32_t width, height, pitch_bytes, bits_per_pixel;
	struct {
		uint8_t offset, length; /* in bits */
	} red, green, blue;
};

/* Optional. Returns that framebuffer for the firmware driver, or NULL. */
const struct boot_framebuffer *port_firmware_framebuffer(void);

/* Optional. Returns fw_cfg's MMIO address, or 0 if it is at a PC's I/O ports or absent. */
uint64_t port_fw_cfg_address(void);

/*
 * Optional; without it there are no text modes. Returns the bitmap of a code page 437 character,
 * one byte per row, in a font that is 8 pixels wide and 8 or 16 high.
 */
const uint8_t *port_text_glyph(uint8_t character, unsigned int height);

/* Optional; the default is port_now_ns(). The clock for device timeouts, which never stops. */
uint64_t port_real_ns(void);

/* The rest is optional, but must be implemented together. Without it, drivers poll. */

/* A wait queue: a thread sleeps on it and an interrupt handler wakes it. Initialise it to zero. */
struct port_event {
	void *waiters; /* for the kernel's use */
};

/*
 * Sleeps until port_wake() and returns 0, or until a deadline on port_real_ns() and returns
 * -ETIMEDOUT. Wake-ups may be spurious, so check the condition again. With a NULL event it only
 * sleeps.
 */
int port_wait(struct port_event *event, uint64_t deadline_ns);
void port_wake(struct port_event *event);

/* An interrupt handler. It runs only at points where other code may sleep, and must not sleep. */
typedef void irq_handler(void *context);

/* The address and data that a device writes to raise a message-signalled interrupt (MSI). */
struct msi_message {
	uint64_t address;
	uint32_t data;
};

/*
 * irq_attach_line() adds a handler to a line, which may be shared and is numbered as in PCI's
 * Interrupt Line register. irq_attach_msi() gives a handler its own vector. Both return 0 or a
 * negative errno, which is -EOPNOTSUPP if the kernel has no interrupts.
 */
int irq_attach_line(unsigned line, irq_handler *handler, void *context);
int irq_attach_msi(irq_handler *handler, void *context, struct msi_message *message);

/* Removes the handlers that have this context. */
void irq_detach(void *context);
