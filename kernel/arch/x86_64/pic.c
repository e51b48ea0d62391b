/* The driver for the two 8259 PICs. The second is cascaded through a line of the first. */
#include "kernel/arch/io.h"
#include "kernel/arch/x86_64/controllers.h"

#define PIC_FIRST 0x20
#define PIC_SECOND 0xa0
#define PIC_DATA 1
#define PIC_ICW1_INIT 0x11
#define PIC_ICW4_8086 0x01
#define PIC_SPECIFIC_EOI 0x60 /* add the line; harmless after a spurious interrupt */
#define PIC_LINES 8
#define PIC_CASCADE_LINE 2

static unsigned enabled_lines;

static void enable(unsigned line, bool enabled)
{
	unsigned mask;

	enabled_lines = enabled ? enabled_lines | BIT(line) : enabled_lines & ~BIT(line);
	mask = ~(enabled_lines | BIT(PIC_CASCADE_LINE));
	io_write8(PIC_FIRST + PIC_DATA, (uint8_t)mask);
	io_write8(PIC_SECOND + PIC_DATA, (uint8_t)(mask >> PIC_LINES));
}

static void eoi(unsigned line)
{
	if (line >= PIC_LINES)
		io_write8(PIC_SECOND, PIC_SPECIFIC_EOI + line - PIC_LINES);
	io_write8(PIC_FIRST, PIC_SPECIFIC_EOI + (line < PIC_LINES ? line : PIC_CASCADE_LINE));
}

static void set_up(uint16_t port, uint8_t first_vector, uint8_t cascade)
{
	io_write8(port, PIC_ICW1_INIT);
	io_write8(port + PIC_DATA, first_vector);
	io_write8(port + PIC_DATA, cascade);
	io_write8(port + PIC_DATA, PIC_ICW4_8086);
}

const struct line_controller *pic_init(void)
{
	static const struct line_controller pic = { enable, eoi };

	set_up(PIC_FIRST, VECTOR_FIRST_IRQ, BIT(PIC_CASCADE_LINE));
	set_up(PIC_SECOND, VECTOR_FIRST_IRQ + PIC_LINES, PIC_CASCADE_LINE);
	enable(0, false);
	/* If there is no PIC, the mask does not read back. */
	return io_read8(PIC_FIRST + PIC_DATA) == (uint8_t)~BIT(PIC_CASCADE_LINE) ? &pic : NULL;
}
