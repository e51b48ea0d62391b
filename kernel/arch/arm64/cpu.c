/* arm64 CPU setup, instruction cache maintenance, halt and power-off. */
#include "kernel/arch/cpu.h"

#include "boot/refuse.h"
#include "boot/virt/machine.h"
#include "kernel/arch/paging.h"
#include "kernel/arch/trap.h"
#include "kernel/time/time.h"

#define PFR0_NO_FPU BIT(19)
#define MMFR1_PAN (15UL << 20)
#define SCTLR_CP15BEN BIT(5) /* allows the barrier instructions of ARMv6 */
#define SCTLR_SPAN BIT(23)
#define CPACR_FPEN (3UL << 20) /* SVE stays off: threads have no space to save it */
#define MDSCR_TDCC BIT(12)
#define CNTKCTL_EL0VCTEN BIT(1)

#define CTR_DATA_LINE_BYTES(type) (4UL << ((type) >> 16 & 15))
#define CTR_IDC BIT(28)
#define CTR_DIC BIT(29)

#define PSCI_SYSTEM_OFF 0x84000008UL

bool cpu_has_pan;

void cpu_init_traps(void)
{
	sysreg_write(vbar_el1, trap_vectors);
	sysreg_sync();
}

void cpu_init_features(void)
{
	if (sysreg_read(id_aa64pfr0_el1) & PFR0_NO_FPU)
		boot_refuse("the CPU lacks floating point");
	sysreg_write(cpacr_el1, CPACR_FPEN);
	sysreg_write(mdscr_el1, MDSCR_TDCC);
	sysreg_write(cntkctl_el1, time_is_virtual ? 0 : CNTKCTL_EL0VCTEN);
	sysreg_write(sctlr_el1, sysreg_read(sctlr_el1) | SCTLR_CP15BEN);
	cpu_has_pan = sysreg_read(id_aa64mmfr1_el1) & MMFR1_PAN;
	if (cpu_has_pan)
		sysreg_write(sctlr_el1, sysreg_read(sctlr_el1) & ~SCTLR_SPAN);
	cpu_forbid_user_access();
	sysreg_sync();
}

void trap_frame_make_current(struct trap_frame *frame)
{
	if (sysreg_read(tpidrro_el0) != frame->compat_thread_pointer)
		sysreg_write(tpidrro_el0, frame->compat_thread_pointer);
}

/* The instruction cache may index the page by its user address, so all of it is invalidated. */
void sync_icache_for_page(const void *page)
{
	uint64_t type = sysreg_read(ctr_el0);

	if (!(type & CTR_IDC))
		for (size_t at = 0; at < PAGE_BYTES; at += CTR_DATA_LINE_BYTES(type))
			__asm__ volatile("dc cvau, %0" : : "r"(page + at) : "memory");
	__asm__ volatile("dsb ish" ::: "memory");
	if (!(type & CTR_DIC))
		__asm__ volatile("ic iallu; dsb nsh" ::: "memory");
}

_Noreturn void cpu_halt(void)
{
	interrupts_stop();
	for (;;)
		__asm__ volatile("wfi");
}

_Noreturn void machine_power_off(void)
{
	if (virt.psci_by_smc)
		__asm__ volatile("mov x0, %0; smc #0" : : "r"(PSCI_SYSTEM_OFF) : "x0");
	else
		__asm__ volatile("mov x0, %0; hvc #0" : : "r"(PSCI_SYSTEM_OFF) : "x0");
	cpu_halt();
}
