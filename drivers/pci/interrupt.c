/* PCI interrupts: MSI-X, or the INTx line that the firmware routed. */
#include "drivers/driver.h"

#define REG_INTERRUPT_LINE 0x3c
#define REG_INTERRUPT_PIN 0x3d

/* Offsets and bits in the MSI-X capability. */
#define MSIX_CONTROL 2
#define MSIX_CONTROL_TABLE_SIZE 0x07ff
#define MSIX_CONTROL_ENABLE 0x8000
#define MSIX_TABLE 4
#define MSIX_TABLE_BAR 7U /* the BIR; the other bits are the table's offset */

struct msix_entry {
	uint32_t address_low, address_high, data, vector_control;
};

static int attach_vector(struct msix_entry __iomem *entry, irq_handler *handler, void *context)
{
	struct msi_message message;
	int error = irq_attach_msi(handler, context, &message);

	if (error)
		return error;
	mmio_write32(&entry->address_low, message.address);
	mmio_write32(&entry->address_high, message.address >> 32);
	mmio_write32(&entry->data, message.data);
	mmio_write32(&entry->vector_control, 0);
	return 0;
}

int pci_attach_msix(const struct pci_device *pci, irq_handler *const *handlers, unsigned count,
		    void *context)
{
	uint8_t msix = pci_find_capability(pci, PCI_CAPABILITY_MSIX, 0);
	struct msix_entry __iomem *table;
	uint32_t table_register;
	int error = 0;

	if (!msix || (pci_read16(pci, msix + MSIX_CONTROL) & MSIX_CONTROL_TABLE_SIZE) + 1U < count)
		return -ENODEV;
	table_register = pci_read32(pci, msix + MSIX_TABLE);
	table = pci_map(pci, table_register & MSIX_TABLE_BAR, table_register & ~MSIX_TABLE_BAR,
			count * sizeof(*table));
	if (!table)
		return -ENOMEM;
	for (unsigned i = 0; i < count && !error; i++)
		error = attach_vector(&table[i], handlers[i], context);
	port_unmap_registers(table);
	if (error)
		irq_detach(context);
	else
		pci_write16(pci, msix + MSIX_CONTROL, MSIX_CONTROL_ENABLE);
	return error;
}

int pci_attach_intx(const struct pci_device *pci, irq_handler *handler, void *context)
{
	if (!pci_read8(pci, REG_INTERRUPT_PIN))
		return -ENODEV;
	return irq_attach_line(pci_read8(pci, REG_INTERRUPT_LINE), handler, context);
}
