/* What the boot protocols have in common. */
#include "boot/protocols.h"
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

struct boot_info boot_info;

void boot_add_memory(const struct boot_memory_entry *entry)
{
	struct boot_range range = { ROUND_UP(entry->address, PAGE_BYTES),
				    ROUND_DOWN(entry->address + entry->bytes, PAGE_BYTES) };
	size_t count = boot_info.memory_count;

	if (entry->type != MEMORY_USABLE || range.start >= range.end)
		return;
	if (count && boot_info.memory[count - 1].end == range.start)
		boot_info.memory[count - 1].end = range.end;
	else if (count < BOOT_MEMORY_RANGES)
		boot_info.memory[boot_info.memory_count++] = range;
}

void boot_set_acpi(const void *root_pointer)
{
	const struct acpi_root_pointer *root = root_pointer;

	if (root->revision >= 2 && root->xsdt)
		boot_info.acpi_root = root->xsdt;
	else if (!boot_info.acpi_root)
		boot_info.acpi_root = root->rsdt;
}

void boot_info_init(uint32_t magic, uint32_t address)
{
	if (magic == PVH_MAGIC)
		pvh_read(phys_to_virt(address));
	else if (magic == MULTIBOOT2_MAGIC)
		multiboot2_read(phys_to_virt(address));
}
