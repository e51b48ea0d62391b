/*
 * Taking over from the firmware's framebuffer. For a PCI card the bus sees to it; a driver for a
 * display on no bus uses these at INIT_PLATFORM.
 */
#pragma once

#include "kernel/lib/base.h"

/* True under `nomodeset`: leave the device alone. */
bool firmware_fb_is_kept(void);

/* Says that the display is now the caller's, so the framebuffer, if on no PCI card, is gone. */
void firmware_fb_replace(void);
