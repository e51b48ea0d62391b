/* Sets the hart up, and stops it. */
#include "kernel/arch/cpu.h"

#include "boot/refuse.h"
#include "kernel/arch/trap.h"
#include "kernel/lib/errno.h"
#include "kernel/syscall/syscall.h"
#include "kernel/time/time.h"

#define STATUS_FLOATING_POINT (BIT(13) | BIT(14))
#define STATUS_USER_ACCESS BIT(18)
#define COUNTERS_FOR_PROGRAMS 7 /* cycle, time and instret */
#define SBI_RESET 0x53525354
#define RESET_POWER_OFF 0
#define FLUSH_THIS_THREAD 1UL

#define EXTENSION(letter) BIT((letter) - 'a')

void cpu_init_traps(void)
{
	csr_write(sscratch, 0);
	csr_write(stvec, trap_entry);
}

void cpu_init_features(void)
{
	csr_write(sstatus, STATUS_FLOATING_POINT | STATUS_USER_ACCESS);
	if (!fpu_has_doubles())
		boot_refuse("the processor lacks floating point (the D extension)");
	csr_write(scounteren, time_is_virtual ? 0 : COUNTERS_FOR_PROGRAMS);
}

uint64_t cpu_capabilities(void)
{
	return EXTENSION('i') | EXTENSION('m') | EXTENSION('a') | EXTENSION('f') | EXTENSION('d') |
	       EXTENSION('c');
}

_Noreturn void cpu_halt(void)
{
	csr_write(sie, 0);
	for (;;)
		__asm__ volatile("wfi");
}

_Noreturn void machine_power_off(void)
{
	sbi_call(SBI_RESET, RESET_POWER_OFF);
	cpu_halt();
}

SYSCALL(riscv_flush_icache, uintptr_t start, uintptr_t end, uintptr_t flags)
{
	if (flags & ~FLUSH_THIS_THREAD)
		return -EINVAL;
	__asm__ volatile("fence.i" ::: "memory");
	return 0;
}

/* C libraries try it, and then keep to rv64gc. */
SYSCALL(riscv_hwprobe, void)
{
	return -ENOSYS;
}
