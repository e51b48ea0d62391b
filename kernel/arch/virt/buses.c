/* Tells the drivers where the `virt` machine's buses are: PCI, virtio-mmio and fw_cfg. */
#include "boot/virt/machine.h"
#include "drivers/driver.h"

uint64_t port_fw_cfg_address(void)
{
	return virt.fw_cfg;
}

bool port_virtio_mmio_slot(unsigned int index, struct virtio_mmio_slot *slot)
{
	if (index >= virt.virtio_slot_count)
		return false;
	*slot = virt.virtio_slots[index];
	return true;
}

/* No firmware configures PCI on this machine. */
static void set_up_pci(void)
{
	pci_use_ecam(&virt.pci);
	pci_assign_resources(&virt.pci);
}
INITCALL(INIT_SUBSYSTEM, set_up_pci);
