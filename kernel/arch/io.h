/* Port I/O and MMIO for kernel code. The accessors are those of drivers/io.h. */
#pragma once

#include "drivers/io.h"
