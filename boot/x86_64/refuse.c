/* Fatal boot errors on x86-64. The message is shown without drivers, allocation or a clock. */
#include "boot/refuse.h"

#include "boot/boot_info.h"
#include "kernel/arch/cpu.h"
#include "kernel/font/font.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/page_table.h"

#define WINDOW_GIGABYTE 2 /* the GiB of the boot tables to reuse; the kernel is in another */

/* The boot page tables, defined in entry.S. */
extern uint64_t boot_root[TABLE_ENTRIES], boot_directories[][TABLE_ENTRIES];

/* Defined in refuse_bios.S. It needs the boot page tables, and the text's physical address. */
_Noreturn void refuse_by_bios(uint32_t text);

/* Switches to the boot page tables and maps 1 GiB from `address`. Returns the virtual address. */
static uint8_t *load_boot_tables(uint64_t address)
{
	for (size_t i = 0; i < TABLE_ENTRIES; i++)
		boot_directories[WINDOW_GIGABYTE][i] =
			(ROUND_DOWN(address, TABLE_SPAN) + i * TABLE_SPAN) | PTE_PRESENT |
			PTE_WRITE | PTE_LARGE;
	paging_load((uintptr_t)boot_root - KERNEL_BASE);
	return phys_to_virt(WINDOW_GIGABYTE * GIB + address % TABLE_SPAN);
}

/* Draws white on black. All ones and all zeros are those colours in any pixel layout. */
static void draw(const struct boot_framebuffer *screen, uint8_t *pixels, const char *text)
{
	const struct font *font = &font_8x16;
	size_t pixel_bytes = DIV_ROUND_UP(screen->bits_per_pixel, 8);
	size_t columns = screen->width / font->width, rows = screen->height / font->height;

	memset(pixels, 0, (size_t)screen->pitch_bytes * screen->height);
	for (size_t i = 0; text[i] && i < columns * rows; i++) {
		const uint8_t *glyph = font_glyph(font, (uint8_t)text[i]);
		uint8_t *cell = pixels + i / columns * font->height * screen->pitch_bytes +
				i % columns * font->width * pixel_bytes;

		for (size_t y = 0; y < font->height; y++)
			for (size_t x = 0; x < font->width; x++)
				if (glyph[y] & 0x80 >> x)
					memset(cell + y * screen->pitch_bytes + x * pixel_bytes,
					       0xff, pixel_bytes);
	}
}

_Noreturn void boot_refuse(const char *format, ...)
{
	static char text[LOG_LINE_BYTES] = REFUSAL;
	const struct boot_framebuffer *screen = &boot_info.framebuffer;
	uint8_t *pixels;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text + sizeof(REFUSAL) - 1, sizeof(text) - sizeof(REFUSAL), format, arguments);
	va_end(arguments);
	panicking = true; /* this reaches the first serial port regardless of `console=` */
	log_fatal("%s", text);

	pixels = load_boot_tables(screen->address);
	if (!screen->address)
		refuse_by_bios((uint32_t)((uintptr_t)text - KERNEL_BASE));
	draw(screen, pixels, text);
	cpu_halt();
}
