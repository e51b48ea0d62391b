/*
 * Device interrupts. They are taken only in programs, in the idle loop and in sched_pause(), so a
 * handler never runs in the middle of other kernel code. drivers/port.h declares how to attach one.
 */
#pragma once

#include "drivers/port.h"

void irq_init(void);
void irq_dispatch(unsigned vector);
