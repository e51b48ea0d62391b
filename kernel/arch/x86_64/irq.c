/*
 * Interrupt routing on a PC. Lines go through the 8259s or, if there are none, the I/O APIC. MSIs
 * go to the local APIC. An interrupt's number is its vector minus VECTOR_FIRST_IRQ.
 */
#include "kernel/arch/irq.h"

#include "boot/refuse.h"
#include "kernel/arch/cpu.h"
#include "kernel/arch/x86_64/acpi.h"
#include "kernel/arch/x86_64/controllers.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"

#define MSI_ADDRESS 0xfee00000
#define MSI_TARGET_SHIFT 12

static const struct line_controller *lines;
static bool uses_pic;

unsigned irq_line_count(void)
{
	return LINE_COUNT;
}

void irq_enable(unsigned number, bool enabled)
{
	if (number < LINE_COUNT)
		lines->enable(number, enabled);
}

int irq_attach_local(irq_handler *handler, void *context)
{
	if (!cpu.apic)
		return -ENODEV;
	for (unsigned vector = VECTOR_FIRST_LOCAL; vector < VECTOR_SPURIOUS; vector++) {
		if (!irq_is_attached(vector - VECTOR_FIRST_IRQ)) {
			int error = irq_attach(vector - VECTOR_FIRST_IRQ, handler, context);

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

void irq_dispatch(unsigned vector)
{
	irq_run_handlers(vector - VECTOR_FIRST_IRQ);
	if (vector < VECTOR_FIRST_LOCAL)
		lines->eoi(vector - VECTOR_FIRST_IRQ);
	else if (vector != VECTOR_SPURIOUS)
		lapic_eoi();
}

bool irq_uses_pic(void)
{
	return uses_pic;
}

static void start_controllers(void)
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

void machine_init(void)
{
	cpu_init_emergency_stack();
	acpi_init();
	start_controllers();
}
