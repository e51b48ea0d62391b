/* The processor's time stamp counter, as programs see it under the virtual clock. */
#pragma once

#include "kernel/arch/trap.h"

/* If a program's protection fault came from reading the counter, does that for it. */
bool timestamp_emulate(struct trap_frame *frame);
