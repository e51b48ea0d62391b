/* The PC's interrupt controllers, for irq.c and clockevent.c. Drivers use kernel/arch/irq.h. */
#pragma once

#include "kernel/arch/irq.h"
#include "kernel/arch/trap.h"

#define LINE_COUNT 16
#define VECTOR_FIRST_LOCAL (VECTOR_FIRST_IRQ + LINE_COUNT)
#define VECTOR_SPURIOUS (VECTOR_COUNT - 1)

/*
 * The controller of the ISA and PCI lines. Line n raises VECTOR_FIRST_IRQ + n, and starts masked.
 */
struct line_controller {
	void (*enable)(unsigned line, bool enabled);
	void (*eoi)(unsigned line); /* signals end of interrupt, after the handlers have run */
};

/* Each initialises its controller, or returns NULL if the machine lacks it. */
const struct line_controller *pic_init(void);
const struct line_controller *ioapic_init(void);

void irq_dispatch(unsigned vector);

/* Returns true if the lines are routed through the 8259s. */
bool irq_uses_pic(void);

/* Allocates a local APIC vector for the handler. Returns the vector or a negative errno. */
int irq_attach_local(irq_handler *handler, void *context);

/* The local APIC. Call these only if `cpu.apic` is set. */
void lapic_init(bool behind_pic);
uint32_t lapic_id(void);
void lapic_eoi(void);

/* The APIC timer counts down once, at an unknown rate, and then raises the vector. */
void lapic_timer_init(unsigned vector);
void lapic_timer_start(uint32_t count);
uint32_t lapic_timer_remaining(void);
