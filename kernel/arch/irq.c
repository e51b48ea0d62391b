/*
 * Which handler each interrupt goes to. Lines come through the 8259s, or through the I/O APIC on a
 * PC without them. Messages come through the local APIC.
 */
#include "kernel/arch/irq.h"

#include "boot/refuse.h"
#include "kernel/arch/controllers.h"
#include "kernel/arch/cpu.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"

#define MSI_ADDRESS 0xfee00000
#define MSI_TARGET_SHIFT 12

static struct attachment {
	unsigned vector; /* 0 if the slot is free */
	irq_handler *handler;
	void *context;
} attachments[32];

static const struct line_controller *lines;
static bool uses_pic;

static bool is_attached(unsigned vector)
{
	for (size_t i = 0; i < ARRAY_SIZE(attachments); i++)
		if (attachments[i].vector == vector)
			return true;
	return false;
}

/* A line is masked while it has no handler. */
static void update_mask(unsigned vector)
{
	if (vector < VECTOR_FIRST_LOCAL)
		lines->enable(vector - VECTOR_FIRST_IRQ, is_attached(vector));
}

static int attach(unsigned vector, irq_handler *handler, void *context)
{
	for (size_t i = 0; i < ARRAY_SIZE(attachments); i++) {
		if (!attachments[i].vector) {
			attachments[i] = (struct attachment){ vector, handler, context };
			update_mask(vector);
			return 0;
		}
	}
	return -ENOSPC;
}

int irq_attach_line(unsigned line, irq_handler *handler, void *context)
{
	return line < LINE_COUNT ? attach(VECTOR_FIRST_IRQ + line, handler, context) : -EINVAL;
}

int irq_attach_local(irq_handler *handler, void *context)
{
	if (!cpu.apic)
		return -ENODEV;
	for (unsigned vector = VECTOR_FIRST_LOCAL; vector < VECTOR_SPURIOUS; vector++) {
		if (!is_attached(vector)) {
			int error = attach(vector, handler, context);

			return error ? error : (int)vector;
		}
	}
	return -ENOSPC;
}

int irq_attach_msi(irq_handler *handler, void *context, struct msi_message *message)
{
	int vector = irq_attach_local(handler, context);

	if (vector < 0)
		return vector;
	*message = (struct msi_message){ MSI_ADDRESS | lapic_id() << MSI_TARGET_SHIFT,
					 (uint32_t)vector };
	return 0;
}

void irq_detach(void *context)
{
	for (size_t i = 0; i < ARRAY_SIZE(attachments); i++) {
		unsigned vector = attachments[i].vector;

		if (vector && attachments[i].context == context) {
			attachments[i].vector = 0;
			update_mask(vector);
		}
	}
}

void irq_dispatch(unsigned vector)
{
	for (size_t i = 0; i < ARRAY_SIZE(attachments); i++)
		if (attachments[i].vector == vector)
			attachments[i].handler(attachments[i].context);

	if (vector < VECTOR_FIRST_LOCAL)
		lines->finish(vector - VECTOR_FIRST_IRQ);
	else if (vector != VECTOR_SPURIOUS)
		lapic_finish();
}

bool irq_uses_pic(void)
{
	return uses_pic;
}

void irq_init(void)
{
	lines = pic_init();
	uses_pic = lines != NULL;
	if (cpu.apic)
		lapic_init(uses_pic);
	if (uses_pic)
		return;
	lines = cpu.apic ? ioapic_init() : NULL;
	if (!lines)
		boot_refuse("it has neither an 8259 PIC nor an I/O APIC");
	log_info("interrupts: by the I/O APIC");
}
