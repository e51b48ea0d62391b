/* Fatal boot errors: tells the user why this machine cannot run Gauley. */
#pragma once

#define REFUSAL "Gauley cannot run on this machine: "

#ifndef __ASSEMBLER__
#include "kernel/lib/base.h"

/*
 * Prints REFUSAL and the reason on the serial port and on the firmware's display, and halts. It may
 * be called from INIT_EARLY until the first thread starts.
 */
PRINTF_LIKE(1) _Noreturn void boot_refuse(const char *format, ...);
#endif
