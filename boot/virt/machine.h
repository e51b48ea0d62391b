/* QEMU's `virt` machine, as its device tree describes it. An address of 0 means none. */
#pragma once

#include "boot/boot_info.h"

#define PCI_SLOTS 32
#define PCI_PINS 4

/* A range of a PCI bus's addresses, and where the processor finds it. */
struct pci_window {
	uint64_t bus_address, address, bytes;
};

struct virt_machine {
	uint64_t cpu;	     /* the number of the one that boots */
	uint64_t counter_hz; /* 0 if the processor itself knows */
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

	/* On ARM. */
	unsigned timer_line; /* of the virtual timer */
	bool psci_by_smc;

	struct {
		struct boot_range configuration; /* from bus 0 on */
		struct pci_window ports, memory, high_memory;
		uint8_t lines[PCI_SLOTS][PCI_PINS]; /* on bus 0 */
	} pci;
};

extern struct virt_machine virt;

/*
 * Fills `virt`, boot_info and the command line, after which the tree is not needed. Lines have the
 * interrupt controller's own numbers. False if this is no tree.
 */
bool virt_describe(const void *tree, size_t room);
