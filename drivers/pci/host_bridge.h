/*
 * A PCI host bridge with memory-mapped configuration space (ECAM), as on most machines that are not
 * PCs. A kernel fills the structure in from its device tree, and calls these before INIT_BUS.
 */
#pragma once

#include "kernel/lib/base.h"

#define PCI_BUSES 256
#define PCI_SLOTS 32
#define PCI_FUNCTIONS 8
#define PCI_PINS 4
#define PCI_PORT_COUNT 0x10000
#define PCI_ECAM_BUS_BYTES MIB

/* A range of bus addresses, and the CPU address that it appears at. */
struct pci_window {
	uint64_t bus_address, address, bytes;
};

struct pci_host_bridge {
	uint64_t ecam_address, ecam_bytes;	      /* starting with bus 0 */
	struct pci_window ports, memory, high_memory; /* `bytes` is 0 if there is none */
	uint8_t lines[PCI_SLOTS][PCI_PINS];	      /* the INTx routing of bus 0 */
};

/* Makes the default port_pci_read() and port_pci_write() use the bridge, and maps its I/O ports. */
void pci_use_ecam(const struct pci_host_bridge *bridge);

/*
 * Does a firmware's job, for a machine that has none: gives each device its BARs and interrupt
 * line, and each PCI-to-PCI bridge its bus numbers and windows.
 */
void pci_assign_resources(const struct pci_host_bridge *bridge);
