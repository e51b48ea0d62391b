/* QEMU's `virt` machine, as its device tree describes it. An absent device has the address 0. */
#pragma once

#include "boot/boot_info.h"

#define PCI_SLOTS 32
#define PCI_PINS 4

/* A PCI host bridge window: a range of bus addresses, and the CPU address that it appears at. */
struct pci_window {
	uint64_t bus_address, address, bytes;
};

struct virt_machine {
	uint64_t cpu;	     /* the ID of the boot CPU */
	uint64_t counter_hz; /* 0 if a CPU register gives the rate */
	uint64_t fw_cfg;

	struct {
		enum {
			CONTROLLER_NONE,
			CONTROLLER_PLIC,
			CONTROLLER_GIC_2,
			CONTROLLER_GIC_3
		} kind;
		struct boot_range registers[2];
	} controller;

	struct {
		enum {
			RTC_NONE,
			RTC_GOLDFISH,
			RTC_PL031
		} kind;
		uint64_t address;
	} rtc;

	/* These two are only for arm64. */
	unsigned timer_line; /* the virtual timer's interrupt */
	bool psci_by_smc;

	struct {
		struct boot_range configuration; /* the ECAM area, starting with bus 0 */
		struct pci_window ports, memory, high_memory;
		uint8_t lines[PCI_SLOTS][PCI_PINS]; /* the INTx routing of bus 0 */
	} pci;
};

extern struct virt_machine virt;

/*
 * Fills in `virt`, boot_info and the command line; the device tree is not needed afterwards.
 * Interrupt lines use the interrupt controller's numbering. Returns false if the tree is invalid.
 */
bool virt_describe(const void *tree, size_t max_bytes);
