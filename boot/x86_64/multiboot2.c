/* The Multiboot2 boot protocol, which GRUB uses under BIOS and UEFI. */
#include "boot/x86_64/protocols.h"
#include "kernel/lib/cmdline.h"

enum {
	TAG_END = 0,
	TAG_COMMAND_LINE = 1,
	TAG_MODULE = 3,
	TAG_MEMORY_MAP = 6,
	TAG_FRAMEBUFFER = 8,
	TAG_ACPI_1 = 14,
	TAG_ACPI_2 = 15,
};

#define FRAMEBUFFER_RGB 1
#define TAG_ALIGNMENT 8

struct tag {
	uint32_t type, bytes; /* with this header */
};

struct module {
	uint32_t start, end;
};

struct memory_map {
	uint32_t entry_bytes, version;
};

struct framebuffer {
	uint64_t address;
	uint32_t pitch_bytes, width, height;
	uint8_t bits_per_pixel, type;
	uint16_t reserved;
	uint8_t red_offset, red_length, green_offset, green_length, blue_offset, blue_length;
};

static void read_module(const struct module *module)
{
	if (!boot_info.initramfs.end)
		boot_info.initramfs = (struct boot_range){ module->start, module->end };
}

static void read_memory_map(const struct memory_map *map, const void *end)
{
	for (const void *entry = map + 1; entry < end; entry += map->entry_bytes)
		boot_add_memory(entry);
}

static void read_framebuffer(const struct framebuffer *given)
{
	if (given->type != FRAMEBUFFER_RGB)
		return;
	boot_info.framebuffer = (struct boot_framebuffer){
		.address = given->address,
		.width = given->width,
		.height = given->height,
		.pitch_bytes = given->pitch_bytes,
		.bits_per_pixel = given->bits_per_pixel,
		.red = { given->red_offset, given->red_length },
		.green = { given->green_offset, given->green_length },
		.blue = { given->blue_offset, given->blue_length },
	};
}

void multiboot2_read(const void *information)
{
	boot_info.protocol = "Multiboot2";
	for (const struct tag *tag = information + TAG_ALIGNMENT; tag->type != TAG_END;
	     tag = (const void *)tag + ROUND_UP((size_t)tag->bytes, TAG_ALIGNMENT)) {
		const void *body = tag + 1;

		switch (tag->type) {
		case TAG_COMMAND_LINE:
			cmdline_init(body);
			break;
		case TAG_MODULE:
			read_module(body);
			break;
		case TAG_MEMORY_MAP:
			read_memory_map(body, (const void *)tag + tag->bytes);
			break;
		case TAG_FRAMEBUFFER:
			read_framebuffer(body);
			break;
		case TAG_ACPI_1:
		case TAG_ACPI_2:
			boot_set_acpi(body);
			break;
		}
	}
}
