/*
 * A mock machine on which real drivers run on the host. It has a PCI bus with one slot, interrupts,
 * memory, and a clock that advances only when it is read or slept on.
 */
#pragma once

#include "tests/unit/support/host.h"

#define MACHINE_INTX_LINE 11

/* The slot's configuration space. All zero means that the slot is empty. */
extern uint8_t machine_pci_config[256];

extern uint64_t machine_now_ns;

/* If set, this is called when a driver sleeps, so that a slow device can do its work. */
extern void (*machine_while_asleep)(void);

/* Empties the slot and forgets all interrupt handlers. */
void machine_reset(void);

/* Runs the INITCALLs. */
void machine_boot(void);

/* Raises MACHINE_INTX_LINE, or the interrupt with this message. */
void machine_interrupt(unsigned vector);
