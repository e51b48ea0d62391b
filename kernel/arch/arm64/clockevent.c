/*
 * The one-shot timer on arm64: the generic timer's virtual timer. Its interrupt stays asserted for
 * as long as the counter is past the compare value.
 */
#include "kernel/arch/clockevent.h"

#include "boot/refuse.h"
#include "boot/virt/machine.h"
#include "kernel/arch/cpu.h"
#include "kernel/arch/irq.h"
#include "kernel/arch/virt/counter.h"

#define TIMER_ON 1

static void (*timer_handler)(void);

uint64_t counter_hz(void)
{
	return sysreg_read(cntfrq_el0);
}

static void interrupt(void *context)
{
	timer_handler();
}

void clockevent_init(void (*handler)(void))
{
	timer_handler = handler;
	clockevent_set(0, CLOCKEVENT_MAX_NS);
	sysreg_write(cntv_ctl_el0, TIMER_ON);
	if (!virt.timer_line || irq_attach_line(virt.timer_line, interrupt, &timer_handler))
		boot_refuse("it has no timer");
}

/* Setting a new compare value also clears the previous interrupt. */
void clockevent_set(uint64_t now_ns, uint64_t delay_ns)
{
	sysreg_write(cntv_cval_el0, counter_after(delay_ns));
	sysreg_sync();
}
