/* The parts of PCI's configuration header that several files of this directory use. */
#pragma once

#include "kernel/lib/base.h"

#define REG_IDS 0x00 /* the vendor in the low half, and the device in the high half */
#define REG_HEADER_TYPE 0x0e
#define REG_BAR(bar) (0x10 + 4 * (bar))

#define NO_VENDOR 0xffff
#define HEADER_BRIDGE 0x01
#define HEADER_MULTI_FUNCTION 0x80

#define BAR_PORTS BIT(0)
#define BAR_64_BIT BIT(2)
#define BAR_FLAGS 0xfU
#define BAR_PORT_FLAGS 0x3U
