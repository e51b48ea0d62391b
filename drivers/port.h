/*
 * All that the drivers and their buses need of a kernel, beyond kernel/fb/port.h. Gauley's
 * implementation is kernel/port/driver.c. A port may leave out the functions marked optional:
 * defaults.c stands in for them.
 *
 * The kernel also gathers the two tables of kernel/lib/init.h, initcall and pci_drivers, and runs
 * the INITCALLs of INIT_BUS and then of INIT_PLATFORM.
 */
#pragma once

#include "kernel/lib/base.h"

/* Registers in memory: uncached, at any address and alignment; or NULL. Unmapping NULL is fine. */
void __iomem *port_map_registers(uint64_t address, size_t bytes);
void port_unmap_registers(void __iomem *registers);

/* RAM that devices see as the processor does: zeroed, page-aligned and contiguous; or NULL. */
void *port_alloc_dma(size_t bytes);
void port_free_dma(void *memory, size_t bytes);

/* The physical address of any byte of such memory, which is also what a device calls it. */
uint64_t port_dma_address(const void *memory);

/*
 * 1, 2 or 4 aligned bytes of PCI configuration space; all ones where there is no device. The place
 * is bus << 16 | slot << 11 | function << 8 | offset. On a PC, drivers/pci/pc.c has both.
 */
uint32_t port_pci_read(uint32_t place, size_t bytes);
void port_pci_write(uint32_t place, size_t bytes, uint32_t value);

/* Optional. Where fw_cfg's registers are in memory; 0 if it is at a PC's ports, or absent. */
uint64_t port_fw_cfg_address(void);

/*
 * Optional: without it there are no text modes. The rows of a character of code page 437, in a font
 * that is 8 pixels wide and 8 or 16 high.
 */
const uint8_t *port_text_glyph(uint8_t character, unsigned int height);

/* Optional where it is port_now_ns(). The clock that devices live by, which nothing can stop. */
uint64_t port_real_ns(void);

/* The rest is optional, but all or none. Without it, drivers poll. */

/* What a thread waits for and an interrupt announces. It starts as all zero. */
struct port_event {
	void *waiters; /* the kernel's own */
};

/*
 * Sleeps until port_wake(), and gives 0, or until a deadline on the real clock, and gives
 * -ETIMEDOUT. It may give 0 for no reason, so check again. A NULL event just sleeps.
 */
int port_wait(struct port_event *event, uint64_t deadline_ns);
void port_wake(struct port_event *event);

/* A handler runs only where other code may sleep, and must not sleep itself. */
typedef void irq_handler(void *context);

/* What a device writes, and where, to raise a message-signalled interrupt. */
struct msi_message {
	uint64_t address;
	uint32_t data;
};

/*
 * Add a handler to a line, which may be shared and is numbered as in PCI's interrupt line register,
 * or give it a vector of its own. 0 or an errno: -EOPNOTSUPP if the kernel has no interrupts.
 */
int irq_attach_line(unsigned line, irq_handler *handler, void *context);
int irq_attach_msi(irq_handler *handler, void *context, struct msi_message *message);

/* Removes the handlers that have this context. */
void irq_detach(void *context);
