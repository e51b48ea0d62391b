/* The processor's virtual timer, which interrupts for as long as the counter is past its value. */
#include "kernel/arch/alarm.h"

#include "boot/refuse.h"
#include "boot/virt/machine.h"
#include "kernel/arch/cpu.h"
#include "kernel/arch/irq.h"
#include "kernel/arch/virt/counter.h"

#define TIMER_ON 1

static void (*ring)(void);

uint64_t counter_hz(void)
{
	return sysreg_read(cntfrq_el0);
}

static void interrupt(void *context)
{
	ring();
}

void alarm_init(void (*handler)(void))
{
	ring = handler;
	alarm_set(0, ALARM_LONGEST_NS);
	sysreg_write(cntv_ctl_el0, TIMER_ON);
	if (!virt.timer_line || irq_attach_line(virt.timer_line, interrupt, &ring))
		boot_refuse("it has no timer");
}

/* This also takes back the last alarm's interrupt. */
void alarm_set(uint64_t now_ns, uint64_t delay_ns)
{
	sysreg_write(cntv_cval_el0, counter_after(delay_ns));
	sysreg_sync();
}
