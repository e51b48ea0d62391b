/* Interrupt lines through the two 8259 controllers, and messages through the local APIC. */
#include "kernel/arch/irq.h"

#include "kernel/arch/cpu.h"
#include "kernel/arch/io.h"
#include "kernel/arch/trap.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/mm/vmap.h"

#define PIC_FIRST 0x20
#define PIC_SECOND 0xa0
#define PIC_DATA 1
#define PIC_INITIALISE 0x11
#define PIC_8086_MODE 0x01
#define PIC_END_OF_LINE 0x60 /* plus the line; harmless after a spurious interrupt */
#define PIC_LINES 8
#define PIC_CASCADE_LINE 2

#define MSR_APIC_BASE 0x1b
#define MSR_X2APIC 0x800
#define APIC_BASE_X2APIC BIT(10)
#define APIC_ID 0x20
#define APIC_PRIORITY 0x80
#define APIC_END 0xb0
#define APIC_SPURIOUS 0xf0
#define APIC_TIMER 0x320
#define APIC_LINT0 0x350
#define APIC_LINT1 0x360
#define APIC_ENABLE BIT(8)
#define APIC_MASKED BIT(16)
#define APIC_DELIVER_NMI 0x400
#define APIC_DELIVER_PIC 0x700
#define MSI_ADDRESS 0xfee00000

#define VECTOR_FIRST_MSI (VECTOR_FIRST_IRQ + 2 * PIC_LINES)
#define VECTOR_SPURIOUS (VECTOR_COUNT - 1)

static struct attachment {
	unsigned vector; /* 0 if the slot is free */
	irq_handler *handler;
	void *context;
} attachments[32];

static void __iomem *apic; /* NULL if the firmware left it in x2APIC mode */

static void apic_write(unsigned reg, uint32_t value)
{
	if (apic)
		mmio_write32(apic + reg, value);
	else
		msr_write(MSR_X2APIC + reg / 16, value);
}

static uint32_t apic_id(void)
{
	return apic ? mmio_read32(apic + APIC_ID) >> 24
		    : (uint32_t)msr_read(MSR_X2APIC + APIC_ID / 16);
}

static bool is_attached(unsigned vector)
{
	for (size_t i = 0; i < ARRAY_SIZE(attachments); i++)
		if (attachments[i].vector == vector)
			return true;
	return false;
}

static void mask_unused_lines(void)
{
	unsigned used = BIT(PIC_CASCADE_LINE);

	for (unsigned line = 0; line < 2 * PIC_LINES; line++)
		if (is_attached(VECTOR_FIRST_IRQ + line))
			used |= BIT(line);
	io_write8(PIC_FIRST + PIC_DATA, (uint8_t)~used);
	io_write8(PIC_SECOND + PIC_DATA, (uint8_t)(~used >> PIC_LINES));
}

static int attach(unsigned vector, irq_handler *handler, void *context)
{
	for (size_t i = 0; i < ARRAY_SIZE(attachments); i++) {
		if (!attachments[i].vector) {
			attachments[i] = (struct attachment){ vector, handler, context };
			mask_unused_lines();
			return 0;
		}
	}
	return -ENOSPC;
}

int irq_attach_line(unsigned line, irq_handler *handler, void *context)
{
	return line < 2 * PIC_LINES ? attach(VECTOR_FIRST_IRQ + line, handler, context) : -EINVAL;
}

int irq_attach_msi(irq_handler *handler, void *context, struct msi_message *message)
{
	for (unsigned vector = VECTOR_FIRST_MSI; vector < VECTOR_SPURIOUS; vector++) {
		if (!is_attached(vector)) {
			*message = (struct msi_message){ MSI_ADDRESS | apic_id() << 12, vector };
			return attach(vector, handler, context);
		}
	}
	return -ENOSPC;
}

void irq_detach(void *context)
{
	for (size_t i = 0; i < ARRAY_SIZE(attachments); i++)
		if (attachments[i].context == context)
			attachments[i].vector = 0;
	mask_unused_lines();
}

void irq_dispatch(unsigned vector)
{
	unsigned line = vector - VECTOR_FIRST_IRQ;

	for (size_t i = 0; i < ARRAY_SIZE(attachments); i++)
		if (attachments[i].vector == vector)
			attachments[i].handler(attachments[i].context);

	if (line < PIC_LINES) {
		io_write8(PIC_FIRST, PIC_END_OF_LINE + line);
	} else if (vector < VECTOR_FIRST_MSI) {
		io_write8(PIC_SECOND, PIC_END_OF_LINE + line - PIC_LINES);
		io_write8(PIC_FIRST, PIC_END_OF_LINE + PIC_CASCADE_LINE);
	} else if (vector != VECTOR_SPURIOUS) {
		apic_write(APIC_END, 0);
	}
}

static void pic_init(uint16_t port, uint8_t first_vector, uint8_t cascade)
{
	io_write8(port, PIC_INITIALISE);
	io_write8(port + PIC_DATA, first_vector);
	io_write8(port + PIC_DATA, cascade);
	io_write8(port + PIC_DATA, PIC_8086_MODE);
}

void irq_init(void)
{
	uint64_t base = msr_read(MSR_APIC_BASE);

	pic_init(PIC_FIRST, VECTOR_FIRST_IRQ, BIT(PIC_CASCADE_LINE));
	pic_init(PIC_SECOND, VECTOR_FIRST_IRQ + PIC_LINES, PIC_CASCADE_LINE);
	mask_unused_lines();

	if (!(base & APIC_BASE_X2APIC)) {
		apic = vmap_registers(ROUND_DOWN(base, PAGE_BYTES), PAGE_BYTES);
		ASSERT(apic);
	}
	apic_write(APIC_SPURIOUS, APIC_ENABLE | VECTOR_SPURIOUS);
	apic_write(APIC_TIMER, APIC_MASKED);
	apic_write(APIC_LINT0, APIC_DELIVER_PIC);
	apic_write(APIC_LINT1, APIC_DELIVER_NMI);
	apic_write(APIC_PRIORITY, 0);
}
