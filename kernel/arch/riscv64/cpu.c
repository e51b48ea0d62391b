/* riscv64 hart setup, halt and power-off, and the system calls that only RISC-V has. */
#include "kernel/arch/cpu.h"

#include "boot/refuse.h"
#include "kernel/arch/trap.h"
#include "kernel/lib/errno.h"
#include "kernel/syscall/syscall.h"
#include "kernel/time/time.h"

#define SSTATUS_FS (BIT(13) | BIT(14))
#define SSTATUS_SUM BIT(18)
#define SCOUNTEREN_ALL 7 /* cycle, time and instret */
#define SBI_EXT_SRST 0x53525354
#define SRST_SHUTDOWN 0
#define SYS_RISCV_FLUSH_ICACHE_LOCAL 1UL

#define EXTENSION(letter) BIT((letter) - 'a')

void cpu_init_traps(void)
{
	csr_write(sscratch, 0);
	csr_write(stvec, trap_entry);
}

void cpu_init_features(void)
{
	csr_write(sstatus, SSTATUS_FS | SSTATUS_SUM);
	if (!fpu_has_doubles())
		boot_refuse("the CPU lacks floating point (the D extension)");
	csr_write(scounteren, time_is_virtual ? 0 : SCOUNTEREN_ALL);
}

/* Nothing is needed here, because trap_return() records where the next trap frame goes. */
void trap_frame_make_current(struct trap_frame *frame)
{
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
	sbi_call(SBI_EXT_SRST, SRST_SHUTDOWN);
	cpu_halt();
}

SYSCALL(riscv_flush_icache, uintptr_t start, uintptr_t end, uintptr_t flags)
{
	if (flags & ~SYS_RISCV_FLUSH_ICACHE_LOCAL)
		return -EINVAL;
	__asm__ volatile("fence.i" ::: "memory");
	return 0;
}

/* C libraries probe with this, and fall back to rv64gc. Defining it avoids a log line. */
SYSCALL(riscv_hwprobe, void)
{
	return -ENOSYS;
}
