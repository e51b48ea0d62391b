/*
 * Device interrupts. They are taken only in user mode, in the idle loop and in cond_resched(), so a
 * handler never interrupts other kernel code. drivers/port.h declares the functions that attach a
 * handler.
 */
#pragma once

#include "drivers/port.h"

/*
 * irq.c provides these to the interrupt controller's driver, which may allocate the numbers from
 * irq_line_count() upwards.
 */
int irq_attach(unsigned number, irq_handler *handler, void *context);
bool irq_is_attached(unsigned number);
void irq_run_handlers(unsigned number);

/*
 * The interrupt controller's driver provides these. An interrupt is enabled while it has a handler.
 */
unsigned irq_line_count(void);
void irq_enable(unsigned number, bool enabled);
