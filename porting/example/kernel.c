/*
 * A whole kernel around the framebuffer subsystem, for a 32-bit PC: one thread, no paging and no
 * interrupts. It shows the test card in BGR565, which VGA lacks, so the display converts it.
 */
#include "drivers/driver.h"
#include "kernel/display/display.h"
#include "kernel/pixel/named.h"
#include "kernel/pixel/tier.h"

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

/* The C library functions that the subsystem needs. */

void *memmove(void *to, const void *from, size_t bytes)
{
	for (size_t i = 0; i < bytes; i++) {
		size_t at = to < from ? i : bytes - 1 - i;

		((uint8_t *)to)[at] = ((const uint8_t *)from)[at];
	}
	return to;
}

void *memcpy(void *to, const void *from, size_t bytes) __attribute__((alias("memmove")));

void *memset(void *to, int value, size_t bytes)
{
	for (size_t i = 0; i < bytes; i++)
		((uint8_t *)to)[i] = (uint8_t)value;
	return to;
}

int memcmp(const void *a, const void *b, size_t bytes)
{
	for (const uint8_t *left = a, *right = b; bytes--; left++, right++)
		if (*left != *right)
			return *left - *right;
	return 0;
}

size_t strlen(const char *text)
{
	size_t length = 0;

	while (text[length])
		length++;
	return length;
}

/* The log, on the serial port. It ignores a conversion's flags and width. */

static void put(char character)
{
	io_write8(SERIAL_PORT, character);
}

static void put_number(uint64_t number, unsigned int base)
{
	uint64_t unit = 1;

	while (number / unit >= base)
		unit *= base;
	for (; unit; unit /= base)
		put("0123456789abcdef"[number / unit % base]);
}

void port_log(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	for (; *format; format++) {
		if (*format != '%' || *++format == '%') {
			put(*format);
			continue;
		}
		while (*format < 'a' || *format == 'l' || *format == 'z')
			format++;
		if (*format == 's') {
			for (const char *text = va_arg(arguments, const char *); *text; text++)
				put(*text);
		} else if (format[-1] == 'l' && format[-2] == 'l') {
			put_number(va_arg(arguments, uint64_t), *format == 'x' ? 16 : 10);
		} else {
			uint32_t number = va_arg(arguments, uint32_t);
			bool negative = *format == 'd' && number > INT32_MAX;

			if (negative)
				put('-');
			put_number(negative ? -number : number, *format == 'x' ? 16 : 10);
		}
	}
	va_end(arguments);
	put('\n');
}

/* Memory is handed out in whole pages, once. A kernel that keeps changing modes must reuse it. */

void *port_alloc(size_t bytes)
{
	static _Alignas(PAGE_BYTES) uint8_t heap[HEAP_BYTES];
	static size_t used_bytes;
	uint8_t *memory = heap + used_bytes;

	if (bytes > HEAP_BYTES - used_bytes)
		return NULL;
	used_bytes += ROUND_UP(bytes, PAGE_BYTES);
	return memory;
}

void *port_alloc_pages(size_t bytes) __attribute__((alias("port_alloc")));
void *port_alloc_dma(size_t bytes) __attribute__((alias("port_alloc")));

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

/* With memory that is never reused, and one thread, all of these have nothing to do. */
/* clang-format off */
void port_free(void *memory) {}
void port_free_pages(void *memory) {}
void port_free_dma(void *memory, size_t bytes) {}
void port_unmap_buffer(void *memory) {}
void port_unmap_registers(void __iomem *registers) {}
void port_claim_vectors(void) {}
void port_lock(struct port_lock *lock) {}
void port_unlock(struct port_lock *lock) {}
void port_lock_destroy(struct port_lock *lock) {}
struct port_lock *port_lock_create(void) { return port_alloc(1); }
/* clang-format on */

/* Time. Timers run from the idle loop, where no lock is held. */

static struct port_timer {
	void (*function)(void *context); /* NULL if the slot is free */
	void *context;
	uint64_t deadline_ns;
} timers[FB_DEV_LIMIT];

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

struct port_timer *port_timer_create(void (*function)(void *context), void *context)
{
	for (struct port_timer *timer = timers; timer < timers + ARRAY_SIZE(timers); timer++) {
		if (!timer->function) {
			*timer = (struct port_timer){ function, context, NEVER };
			return timer;
		}
	}
	return NULL;
}

void port_timer_destroy(struct port_timer *timer)
{
	if (timer)
		timer->function = NULL;
}

void port_timer_set(struct port_timer *timer, uint64_t deadline_ns)
{
	timer->deadline_ns = MIN(timer->deadline_ns, deadline_ns);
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
	for (size_t i = 0;; i = (i + 1) % ARRAY_SIZE(timers)) {
		if (timers[i].function && timers[i].deadline_ns <= port_now_ns()) {
			timers[i].deadline_ns = NEVER;
			timers[i].function(timers[i].context);
		}
	}
}
