/* What the boot protocols have in common. */
#include "boot/x86_64/protocols.h"
#include "kernel/mm/page.h"

#define MEMORY_USABLE 1

struct acpi_root_pointer {
	char signature[8];
	uint8_t checksum;
	char maker[6];
	uint8_t revision;
	uint32_t rsdt;
	uint32_t bytes; /* from here on, revision 2 */
	uint64_t xsdt;
} __packed;

void boot_add_memory(const struct boot_memory_entry *entry)
{
	if (entry->type == MEMORY_USABLE)
		boot_info_add_memory(entry->address, entry->bytes);
}

void boot_set_acpi(const void *root_pointer)
{
	const struct acpi_root_pointer *root = root_pointer;

	if (root->revision >= 2 && root->xsdt)
		boot_info.acpi_root = root->xsdt;
	else if (!boot_info.acpi_root)
		boot_info.acpi_root = root->rsdt;
}

/* The loader's magic number, and the address of its information. */
void boot_info_init(uintptr_t first, uintptr_t second)
{
	if (first == PVH_MAGIC)
		pvh_read(phys_to_virt(second));
	else if (first == MULTIBOOT2_MAGIC)
		multiboot2_read(phys_to_virt(second));
}
