/*
 * Device interrupts. They are taken only in programs, in the idle loop and in cond_resched(), so a
 * handler never runs in the middle of other kernel code. drivers/port.h declares how to attach one.
 */
#pragma once

#include "drivers/port.h"

/* irq.c, for the interrupt controller. Numbers from irq_line_count() on are its own to give out. */
int irq_attach(unsigned number, irq_handler *handler, void *context);
bool irq_is_attached(unsigned number);
void irq_run_handlers(unsigned number);

/* The interrupt controller, for irq.c. An interrupt is enabled while it has a handler. */
unsigned irq_line_count(void);
void irq_enable(unsigned number, bool enabled);
