/* The processor's counter, which cpu_timestamp() reads, and on which the clock and alarm run. */
#pragma once

#include "kernel/lib/base.h"

/* The processor gives this. */
uint64_t counter_hz(void);

/* The count at which so much more time has passed. For an alarm's delay, and no longer. */
uint64_t counter_after(uint64_t delay_ns);

/* What the counter would read under the virtual clock, for a program's reading that traps. */
uint64_t counter_read_virtual(void);
