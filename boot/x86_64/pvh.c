/* The PVH boot protocol, which `qemu -kernel` uses. */
#include "boot/x86_64/protocols.h"
#include "kernel/lib/cmdline.h"
#include "kernel/mm/page.h"

/* All addresses are physical. An address of 0 means that the item is absent. */
struct hvm_start_info {
	uint32_t magic, version, flags, nr_modules;
	uint64_t modlist_paddr, cmdline_paddr, rsdp_paddr;
	uint64_t memmap_paddr; /* this and later fields need version 1 */
	uint32_t memmap_entries, reserved;
};

struct hvm_modlist_entry {
	uint64_t paddr, size, cmdline_paddr, reserved;
};

void pvh_read(const void *information)
{
	const struct hvm_start_info *start = information;

	boot_info.protocol = "PVH";
	if (start->cmdline_paddr)
		cmdline_init(phys_to_virt(start->cmdline_paddr));
	if (start->rsdp_paddr)
		boot_set_acpi(phys_to_virt(start->rsdp_paddr));
	if (start->nr_modules) {
		const struct hvm_modlist_entry *module = phys_to_virt(start->modlist_paddr);

		boot_info.initramfs.start = module->paddr;
		boot_info.initramfs.end = module->paddr + module->size;
	}
	if (start->version >= 1) {
		const struct boot_memory_entry *map = phys_to_virt(start->memmap_paddr);

		for (uint32_t i = 0; i < start->memmap_entries; i++)
			boot_add_memory(&map[i]);
	}
}
