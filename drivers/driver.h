/*
 * The only header that a display driver needs. A driver that includes nothing else also works in
 * any kernel to which the core has been ported. docs/writing-a-driver.md lists what it provides.
 */
#pragma once

#include "drivers/fb/firmware.h"   /* taking over from the firmware */
#include "drivers/fb/preferred.h"  /* mode 0, from an EDID */
#include "drivers/fw_cfg/fw_cfg.h" /* QEMU's fw_cfg device */
#include "drivers/io.h"		   /* MMIO and port I/O */
#include "drivers/pci/pci.h"	   /* PCI_DRIVER(), BARs and interrupts */
#include "drivers/port.h"	   /* DMA memory, the real clock and sleeping */
#include "kernel/fb/edid.h"	   /* reading an EDID */
#include "kernel/fb/fb_dev.h"	   /* the methods, and fb_dev_register() */
#include "kernel/fb/port.h"	   /* the heap, locks and the log */
#include "kernel/lib/init.h"	   /* INITCALL() */
#include "kernel/pixel/format.h"   /* pixel_default_palette */

static inline uint64_t device_deadline(uint64_t timeout_ns)
{
	return port_real_ns() + timeout_ns;
}

/*
 * Sleeps briefly and returns true, or returns false if the deadline has passed. Use it to poll:
 *
 *	while (is_busy(card))
 *		if (!device_poll(deadline_ns))
 *			return -EIO;
 */
static inline bool device_poll(uint64_t deadline_ns)
{
	uint64_t now_ns = port_real_ns();

	if (now_ns >= deadline_ns)
		return false;
	port_wait(NULL, MIN(deadline_ns, now_ns + NS_PER_MS));
	return true;
}
