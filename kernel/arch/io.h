/* Access to devices: I/O ports and memory-mapped registers, as the drivers have them. */
#pragma once

#include "drivers/io.h"
