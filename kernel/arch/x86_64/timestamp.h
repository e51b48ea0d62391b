/* Emulation of the time stamp counter (TSC) for programs that run under the virtual clock. */
#pragma once

#include "kernel/arch/trap.h"

/* Emulates RDTSC or RDTSCP after a general protection fault. Returns false for anything else. */
bool timestamp_emulate(struct trap_frame *frame);
