/*
 * Device interrupts. They are taken only in programs, in the idle loop and in sched_pause(), so a
 * handler never runs in the middle of other kernel code. A handler must not sleep.
 */
#pragma once

#include "kernel/lib/base.h"

typedef void irq_handler(void *context);

/* Adds a handler to a line, as the firmware numbers them. It may be shared. Returns 0 or an errno.
 */
int irq_attach_line(unsigned line, irq_handler *handler, void *context);

/* What a device writes, and where, to raise a message-signalled interrupt. */
struct msi_message {
	uint64_t address;
	uint32_t data;
};

/* Gives the handler a vector of its own. Returns 0 or an errno. */
int irq_attach_msi(irq_handler *handler, void *context, struct msi_message *message);

/* Removes the handlers that have this context. */
void irq_detach(void *context);

void irq_init(void);
void irq_dispatch(unsigned vector);
