/* Telling the user of a machine that cannot run Gauley why not. */
#pragma once

#define REFUSAL "Gauley cannot run on this machine: "

#ifndef __ASSEMBLER__
#include "kernel/lib/base.h"

/*
 * Puts REFUSAL and the cause on the serial port and on the firmware's screen, and halts. From
 * INIT_EARLY until the first thread starts.
 */
PRINTF_LIKE(1) _Noreturn void boot_refuse(const char *format, ...);
#endif
