/*
 * Lets a native driver take over from the firmware's framebuffer. The PCI bus code handles this for
 * PCI cards. A driver for a display that is on no bus calls these functions at INIT_PLATFORM.
 */
#pragma once

#include "kernel/lib/base.h"

/*
 * Returns true if the kernel was booted with `nomodeset`. The driver must then not probe. A port
 * may define this function, and the default returns false.
 */
bool firmware_fb_is_kept(void);

/* Tells the firmware driver not to register its framebuffer, unless that is on a PCI card. */
void firmware_fb_replace(void);
extern bool firmware_fb_replaced;
