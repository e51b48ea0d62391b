/* The ABI of 32-bit ARM programs: their address space, CPU features and private system calls. */
#include "kernel/arch/cpu.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/address_space.h"
#include "kernel/mm/page_table.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"

#define EM_ARM 40
#define EF_ARM_EABI_MASK 0xff000000
#define PFR0_EL0 15UL
#define PFR0_EL0_BOTH_WIDTHS 2

/* Programs are told of an ARMv7 with NEON, such as the Cortex-A7. The two lists are the same. */
#define HWCAPS 0x1fb0d6
#define FEATURES "half thumb fastmult vfp edsp neon vfpv3 tls vfpv4 idiva idivt vfpd32 lpae"

static uint64_t capabilities(void)
{
	return HWCAPS;
}

/* The old ABI (OABI) passes the system call number in the instruction, and is not supported. */
static bool can_run(uint32_t elf_flags)
{
	return (elf_flags & EF_ARM_EABI_MASK) &&
	       (sysreg_read(id_aa64pfr0_el1) & PFR0_EL0) == PFR0_EL0_BOTH_WIDTHS;
}

const struct abi compat_abi = {
	.compat = true,
	.elf_machine = EM_ARM,
	.can_run = can_run,
	.machine = "armv7l",
	.platform = "v7l",
	.cpuinfo = "Features\t: " FEATURES "\nCPU architecture: 7\n",
	.capabilities = capabilities,
	.min_signal_stack_bytes = 2048,
	.user_start = 0x8000, /* older linkers put programs here */
	.program_base = 0x400000,
	.mmap_end = 0xf7000000,
	/* At mmap_end, the loader's data and Debian 12's clock_gettime share a slot of QEMU's TLB.
	 */
	.interpreter_base = 0xf7002000,
	.user_end = 0xffff0000,
};

SYSCALL(set_tls, uintptr_t pointer)
{
	trap_frame_set_thread_pointer(current->frame, pointer);
	trap_frame_make_current(current->frame);
	return 0;
}

/* Makes code that the program has written visible to instruction fetches. */
SYSCALL(cacheflush, uintptr_t start, uintptr_t end, unsigned flags)
{
	const uint64_t *pte;

	if (end < start || flags)
		return -EINVAL;
	for (uintptr_t at = ROUND_DOWN(start, PAGE_BYTES);
	     (pte = page_table_next(active_mm->root, &at, end)); at += PAGE_BYTES)
		if (*pte & PTE_COUNTED)
			icache_sync_page(phys_to_virt(pte_address(*pte)));
	return 0;
}
