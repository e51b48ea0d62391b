/* The ABI of the architecture's own programs, and the choice of an ABI for an executable. */
#include "kernel/arch/cpu.h"
#include "kernel/arch/layout.h"
#include "kernel/mm/address_space.h"
#include "kernel/proc/load.h"

static const struct abi native_abi = {
	.elf_machine = ELF_MACHINE,
	.machine = MACHINE_NAME,
	.cpuinfo = "",
	.capabilities = cpu_capabilities,
	.min_signal_stack_bytes = MINSIGSTKSZ,
	.user_start = USER_START,
	.program_base = 0x555500000000,
	.interpreter_base = 0x7e0000000000,
	.mmap_end = MMAP_END,
	.user_end = USER_END,
};

const struct abi *abi_of(const struct elf_image *image)
{
	const struct abi *abi = HAS_COMPAT && image->is_32_bit ? &compat_abi : &native_abi;

	if (image->is_32_bit != abi->compat || image->machine != abi->elf_machine)
		return NULL;
	return !abi->can_run || abi->can_run(image->flags) ? abi : NULL;
}
