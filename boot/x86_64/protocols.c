/* Chooses between the x86-64 boot protocols, and has the code that both use. */
#include "boot/x86_64/protocols.h"
#include "kernel/mm/page.h"

#define MEMORY_USABLE 1

struct acpi_rsdp {
	char signature[8];
	uint8_t checksum;
	char oem_id[6];
	uint8_t revision;
	uint32_t rsdt_address;
	uint32_t length; /* this and later fields need revision 2 */
	uint64_t xsdt_address;
} __packed;

void boot_add_memory(const struct boot_memory_entry *entry)
{
	if (entry->type == MEMORY_USABLE)
		boot_info_add_memory(entry->address, entry->bytes);
}

void boot_set_acpi(const void *rsdp)
{
	const struct acpi_rsdp *root = rsdp;

	if (root->revision >= 2 && root->xsdt_address)
		boot_info.acpi_root = root->xsdt_address;
	else if (!boot_info.acpi_root)
		boot_info.acpi_root = root->rsdt_address;
}

/* `first` is the loader's magic number, and `second` is the address of its boot information. */
void boot_info_init(uintptr_t first, uintptr_t second)
{
	if (first == PVH_MAGIC)
		pvh_read(phys_to_virt(second));
	else if (first == MULTIBOOT2_MAGIC)
		multiboot2_read(phys_to_virt(second));
}
