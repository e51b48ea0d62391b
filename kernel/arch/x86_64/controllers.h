/* The PC's interrupt controllers, as irq.c and alarm.c see them. Drivers use irq.h. */
#pragma once

#include "kernel/arch/irq.h"
#include "kernel/arch/trap.h"

#define LINE_COUNT 16
#define VECTOR_FIRST_LOCAL (VECTOR_FIRST_IRQ + LINE_COUNT)
#define VECTOR_SPURIOUS (VECTOR_COUNT - 1)

/* What carries the ISA and PCI lines. Line n raises VECTOR_FIRST_IRQ + n, and starts masked. */
struct line_controller {
	void (*enable)(unsigned line, bool enabled);
	void (*finish)(unsigned line); /* after the handlers have run */
};

/* Each sets its controller up, or gives NULL if the machine lacks it. */
const struct line_controller *pic_init(void);
const struct line_controller *ioapic_init(void);

void irq_dispatch(unsigned vector);

/* Whether the lines go through the 8259s. */
bool irq_uses_pic(void);

/* Gives the handler a vector of the local APIC. Returns that vector, or an errno. */
int irq_attach_local(irq_handler *handler, void *context);

/* The processor's local APIC. Only for where `cpu.apic` is set. */
void lapic_init(bool behind_pic);
uint32_t lapic_id(void);
void lapic_finish(void);

/* Its timer counts down once, at a rate that nothing states, and then raises the vector. */
void lapic_timer_init(unsigned vector);
void lapic_timer_start(uint32_t count);
uint32_t lapic_timer_left(void);
