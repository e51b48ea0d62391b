/*
 * Enough of a PC and of the kernel for real drivers to run on the host: a PCI bus with one slot,
 * interrupts, memory and a clock that moves only when it is read or slept on.
 */
#pragma once

#include "tests/unit/support/host.h"

#define MACHINE_INTX_LINE 11

/* The slot's configuration space. All zero is no device. */
extern uint8_t machine_pci_config[256];

extern uint64_t machine_now_ns;

/* If set, runs when a driver goes to sleep: a slow device's turn. */
extern void (*machine_while_asleep)(void);

/* Empties the slot and forgets all interrupt handlers. */
void machine_reset(void);

/* Runs the INITCALLs. */
void machine_boot(void);

/* Raises MACHINE_INTX_LINE, or the interrupt with this message. */
void machine_interrupt(unsigned vector);
