/*
 * A whole kernel around the framebuffer subsystem, for a 32-bit PC: one thread, no paging and no
 * interrupts. It shows the test card in BGR565, which VGA lacks, so the display converts it.
 */
#include "drivers/driver.h"
#include "kernel/display/display.h"
#include "kernel/pixel/named.h"
#include "kernel/pixel/tier.h"
#include "porting/defaults/defaults.h"

#define CARD_WIDTH 640
#define CARD_HEIGHT 480
#define HEAP_BYTES (32 * MIB)
#define SERIAL_PORT 0x3f8
#define HPET ((volatile uint32_t *)0xfed00000)
#define HPET_PERIOD_FS 1 /* these count 32-bit registers */
#define HPET_ENABLE 4
#define HPET_COUNT 60

extern const struct initcall initcall_start[], initcall_end[];
extern uint8_t card_pixels[];
_Noreturn void kernel_main(void);

/* The Multiboot header, the entry point, and the test card: a PPM file without its header. */
__asm__(".pushsection .multiboot, \"a\"; .long 0x1badb002, 0, -0x1badb002; .popsection\n"
	".pushsection .text; .globl start; start: mov $stack_end, %esp; cld; call kernel_main\n"
	".section .bss; .balign 16; .skip 8192; stack_end:\n"
	".section .data; card_pixels: .incbin \"card.ppm\", 15; .popsection");

/* porting/defaults has the heap, the timers and the log's formatting. */

void port_write_log(const char *line)
{
	while (*line)
		io_write8(SERIAL_PORT, *line++);
	io_write8(SERIAL_PORT, '\n');
}

uint64_t port_dma_address(const void *memory)
{
	return (uintptr_t)memory;
}

void *port_map_buffer(void __phys *base, size_t bytes)
{
	return (void __force *)base;
}

void __iomem *port_map_registers(uint64_t address, size_t bytes)
{
	return range_fits(address, bytes, BIT(32)) ? (void __iomem *)(uintptr_t)address : NULL;
}

/* With no paging and one thread, all of these have nothing to do. */
/* clang-format off */
void port_unmap_buffer(void *memory) {}
void port_unmap_registers(void __iomem *registers) {}
void port_claim_vectors(void) {}
void port_lock(struct port_lock *lock) {}
void port_unlock(struct port_lock *lock) {}
void port_lock_destroy(struct port_lock *lock) { port_free(lock); }
struct port_lock *port_lock_create(void) { return port_alloc(1); }
/* clang-format on */

uint64_t port_now_ns(void)
{
	static uint64_t ticks; /* of which the HPET gives the low half */

	ticks += (uint32_t)(HPET[HPET_COUNT] - ticks);
	return ticks * (HPET[HPET_PERIOD_FS] / 1000000);
}

int port_sleep_until(uint64_t deadline_ns)
{
	while (port_now_ns() < deadline_ns)
		__builtin_ia32_pause();
	return 0;
}

/* The port ends here. The rest of the file uses it. */

static int show_card(struct display *display)
{
	const struct fb_size size = { CARD_WIDTH, CARD_HEIGHT };
	const struct display_picture picture = { .format = { PIXEL_BGR565 },
						 .size = size,
						 .virtual_size = size };
	struct display_canvas canvas;
	struct pixel_image card;
	int error;

	fb_lock(display->fb);
	display_edit(display);
	error = display_finish(display, display_set_picture(display, &picture, PIXEL_UPRIGHT));
	fb_unlock(display->fb);
	if (!error)
		error = display_begin_drawing(display, &canvas);
	if (error)
		return error;
	pixel_image_init(&card, &(struct pixel_format){ PIXEL_BGR888 }, size.width, size.height,
			 card_pixels);
	pixel_convert(&canvas.image, 0, 0, &card, fb_rect_of(size), PIXEL_UPRIGHT);
	display_drawn(display, fb_rect_of(size));
	return display_end_drawing(display);
}

void kernel_main(void)
{
	static uint8_t heap[HEAP_BYTES];

	port_heap_init(heap, sizeof(heap));
	HPET[HPET_ENABLE] = 1;
	pixel_select_tier(PIXEL_TIER_WORDS);
	for (long stage = INIT_BUS; stage <= INIT_FALLBACK; stage++)
		for (const struct initcall *call = initcall_start; call < initcall_end; call++)
			if (call->stage == stage)
				call->function();

	struct display *display = fb_get(0) ? display_of(fb_get(0)) : NULL;
	int error = display ? show_card(display) : -ENODEV;

	if (error)
		port_log("example: no card is shown: error %d", error);
	else
		port_log("example: converted %u pixels", (unsigned int)display->converted_pixels);
	for (;;)
		port_run_timers();
}
