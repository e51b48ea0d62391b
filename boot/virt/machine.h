/* QEMU's `virt` machine, as its device tree describes it. An absent device has the address 0. */
#pragma once

#include "boot/boot_info.h"
#include "drivers/pci/host_bridge.h"
#include "drivers/port.h"

#define VIRT_VIRTIO_SLOTS 32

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

	struct pci_host_bridge pci;

	/* From the highest address down, which is the order in which QEMU fills them. */
	struct virtio_mmio_slot virtio_slots[VIRT_VIRTIO_SLOTS];
	size_t virtio_slot_count;
};

extern struct virt_machine virt;

/*
 * Fills in `virt`, boot_info and the command line; the device tree is not needed afterwards.
 * Interrupt lines use the interrupt controller's numbering. Returns false if the tree is invalid.
 */
bool virt_describe(const void *tree, size_t max_bytes);
