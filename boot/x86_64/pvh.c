/* The PVH boot protocol, which `qemu -kernel` uses. */
#include "boot/x86_64/protocols.h"
#include "kernel/lib/cmdline.h"
#include "kernel/mm/page.h"

/* All addresses are physical, and 0 where there is nothing. */
struct start_info {
	uint32_t magic, version, flags, module_count;
	uint64_t modules, command_line, acpi_root_pointer;
	uint64_t memory_map; /* from here on, version 1 */
	uint32_t memory_entries, reserved;
};

struct module {
	uint64_t address, bytes, command_line, reserved;
};

void pvh_read(const void *information)
{
	const struct start_info *start = information;

	boot_info.protocol = "PVH";
	if (start->command_line)
		cmdline_init(phys_to_virt(start->command_line));
	if (start->acpi_root_pointer)
		boot_set_acpi(phys_to_virt(start->acpi_root_pointer));
	if (start->module_count) {
		const struct module *module = phys_to_virt(start->modules);

		boot_info.initramfs.start = module->address;
		boot_info.initramfs.end = module->address + module->bytes;
	}
	if (start->version >= 1) {
		const struct boot_memory_entry *map = phys_to_virt(start->memory_map);

		for (uint32_t i = 0; i < start->memory_entries; i++)
			boot_add_memory(&map[i]);
	}
}
