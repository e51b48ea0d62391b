/* riscv64 interrupts: the one-shot timer, which is set through SBI, and the PLIC for devices. */
#include "boot/refuse.h"
#include "boot/virt/machine.h"
#include "drivers/io.h"
#include "kernel/arch/clockevent.h"
#include "kernel/arch/cpu.h"
#include "kernel/arch/irq.h"
#include "kernel/arch/virt/counter.h"
#include "kernel/mm/vmap.h"

#define SBI_EXT_TIME 0x54494d45

/* Each hart has two PLIC contexts. The second is for supervisor mode. */
#define PLIC_LINES 96 /* as on `virt` */
#define PLIC_PRIORITIES 0
#define PLIC_ENABLES(context) (0x2000 + 0x80 * (context))
#define PLIC_CONTEXT(context) (0x200000 + 0x1000 * (context))

struct plic_context {
	uint32_t threshold, claim;
};

static uint32_t __iomem *priorities;
static struct plic_context __iomem *context;
static void (*timer_handler)(void);

uint64_t counter_hz(void)
{
	return virt.counter_hz;
}

void clockevent_init(void (*handler)(void))
{
	timer_handler = handler;
}

/* Setting a new time also clears the previous interrupt. */
void clockevent_set(uint64_t now_ns, uint64_t delay_ns)
{
	sbi_call(SBI_EXT_TIME, counter_after(delay_ns));
}

unsigned irq_line_count(void)
{
	return PLIC_LINES;
}

/* A line of priority 0 never interrupts. */
void irq_enable(unsigned number, bool enabled)
{
	mmio_write32(priorities + number, enabled);
}

void interrupts_handle(void)
{
	uint64_t pending = csr_read(sip);
	uint32_t line = pending & IRQ_S_EXT ? mmio_read32(&context->claim) : 0;

	if (line) {
		irq_run_handlers(line);
		mmio_write32(&context->claim, line);
	}
	if (pending & IRQ_S_TIMER)
		timer_handler();
}

void machine_init(void)
{
	uint64_t plic = virt.controller.registers[0].start, context_id = 2 * virt.cpu + 1;
	uint32_t __iomem *enables;

	if (virt.controller.kind != CONTROLLER_PLIC)
		boot_refuse("it has no PLIC");
	priorities = vmap_registers(plic + PLIC_PRIORITIES, PLIC_LINES * sizeof(uint32_t));
	enables = vmap_registers(plic + PLIC_ENABLES(context_id), PLIC_LINES / 8);
	context = vmap_registers(plic + PLIC_CONTEXT(context_id), sizeof(*context));
	if (!priorities || !enables || !context)
		boot_refuse("too little memory");
	for (size_t i = 0; i < PLIC_LINES / 32; i++)
		mmio_write32(enables + i, UINT32_MAX);
	vmap_free_registers(enables);
	mmio_write32(&context->threshold, 0);
	csr_write(sie, IRQ_S_TIMER | IRQ_S_EXT);
}
