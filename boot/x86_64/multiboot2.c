/* The Multiboot2 boot protocol, which GRUB uses under BIOS and UEFI. */
#include "boot/x86_64/protocols.h"
#include "kernel/lib/cmdline.h"

enum {
	TAG_END = 0,
	TAG_CMDLINE = 1,
	TAG_MODULE = 3,
	TAG_MMAP = 6,
	TAG_FRAMEBUFFER = 8,
	TAG_ACPI_OLD = 14,
	TAG_ACPI_NEW = 15,
};

#define FRAMEBUFFER_RGB 1
#define TAG_ALIGNMENT 8

struct multiboot_tag {
	uint32_t type, size; /* the size includes this header */
};

struct multiboot_module {
	uint32_t mod_start, mod_end;
};

struct multiboot_mmap {
	uint32_t entry_size, entry_version;
};

struct multiboot_framebuffer {
	uint64_t address;
	uint32_t pitch_bytes, width, height;
	uint8_t bits_per_pixel, type;
	uint16_t reserved;
	uint8_t red_field_position, red_mask_size, green_field_position, green_mask_size,
		blue_field_position, blue_mask_size;
};

static void read_module(const struct multiboot_module *module)
{
	if (!boot_info.initramfs.end)
		boot_info.initramfs = (struct boot_range){ module->mod_start, module->mod_end };
}

static void read_memory_map(const struct multiboot_mmap *map, const void *end)
{
	for (const void *entry = map + 1; entry < end; entry += map->entry_size)
		boot_add_memory(entry);
}

static void read_framebuffer(const struct multiboot_framebuffer *given)
{
	if (given->type != FRAMEBUFFER_RGB)
		return;
	boot_info.framebuffer = (struct boot_framebuffer){
		.address = given->address,
		.width = given->width,
		.height = given->height,
		.pitch_bytes = given->pitch_bytes,
		.bits_per_pixel = given->bits_per_pixel,
		.red = { given->red_field_position, given->red_mask_size },
		.green = { given->green_field_position, given->green_mask_size },
		.blue = { given->blue_field_position, given->blue_mask_size },
	};
}

void multiboot2_read(const void *information)
{
	boot_info.protocol = "Multiboot2";
	for (const struct multiboot_tag *tag = information + TAG_ALIGNMENT; tag->type != TAG_END;
	     tag = (const void *)tag + ROUND_UP((size_t)tag->size, TAG_ALIGNMENT)) {
		const void *body = tag + 1;

		switch (tag->type) {
		case TAG_CMDLINE:
			cmdline_init(body);
			break;
		case TAG_MODULE:
			read_module(body);
			break;
		case TAG_MMAP:
			read_memory_map(body, (const void *)tag + tag->size);
			break;
		case TAG_FRAMEBUFFER:
			read_framebuffer(body);
			break;
		case TAG_ACPI_OLD:
		case TAG_ACPI_NEW:
			boot_set_acpi(body);
			break;
		}
	}
}
