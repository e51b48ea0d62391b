/* Gauley's implementation of drivers/port.h, except for the interrupt and PCI functions. */
#include "boot/boot_info.h"
#include "drivers/fb/firmware.h"
#include "drivers/port.h"
#include "kernel/arch/clock.h"
#include "kernel/font/font.h"
#include "kernel/lib/cmdline.h"
#include "kernel/mm/page.h"
#include "kernel/mm/vmap.h"
#include "kernel/proc/wait.h"

_Static_assert(sizeof(struct wait_queue) <= sizeof(struct port_event), "an event is a queue");

void __iomem *port_map_registers(uint64_t address, size_t bytes)
{
	return vmap_registers(address, bytes);
}

void port_unmap_registers(void __iomem *registers)
{
	vmap_free_registers(registers);
}

/* page_alloc() is quicker for a single page, and does not break up contiguous free memory. */
void *port_alloc_dma(size_t bytes)
{
	return bytes <= PAGE_BYTES ? page_alloc() : contiguous_alloc(bytes);
}

void port_free_dma(void *memory, size_t bytes)
{
	if (memory && bytes <= PAGE_BYTES)
		page_free(memory);
	else
		contiguous_free(memory, bytes);
}

uint64_t port_dma_address(const void *memory)
{
	return virt_to_phys(memory);
}

const struct boot_framebuffer *port_firmware_framebuffer(void)
{
	return &boot_info.framebuffer;
}

bool firmware_fb_is_kept(void)
{
	return cmdline_value("nomodeset") != NULL;
}

const uint8_t *port_text_glyph(uint8_t character, unsigned int height)
{
	return font_vga_glyph(character, height);
}

uint64_t port_real_ns(void)
{
	return clock_now_ns();
}

int port_wait(struct port_event *event, uint64_t deadline_ns)
{
	return wait_uninterruptible((struct wait_queue *)event, deadline_ns);
}

void port_wake(struct port_event *event)
{
	wake_all((struct wait_queue *)event);
}
