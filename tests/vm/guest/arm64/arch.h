/* The arm64 definitions for assembly.h. */
#pragma once

#define RETURN_INSTRUCTION 0xd65f03c0
#define DIVISION_FAULTS false
#define HANDLER_RESETS_ROUNDING false
#define UNDEFINED_INSTRUCTION_CODE ILL_ILLOPC
#define PSTATE_KERNEL_MODE 0x5
#define PSTATE_INTERRUPT_MASKS 0x3c0
/* The start of the FPSIMD record: its magic, size, FPSR and FPCR. */
#define RECORD_START_BYTES 16

FUNCTION(undefined_instruction, "udf #0")
FUNCTION(breakpoint, "brk #0")
FUNCTION(overflow_the_stack, "1: sub sp, sp, #4000; str x30, [sp]; b 1b")
#define FAULTS                                                            \
	CRASH(undefined_instruction, SIGILL), CRASH(breakpoint, SIGTRAP), \
		CRASH(overflow_the_stack, SIGSEGV)

FUNCTION(mask_interrupts, "msr daifset, #2")
FUNCTION(read_page_table_base, "mrs x0, ttbr0_el1")
FUNCTION(stop_the_timer, "msr cntv_ctl_el0, xzr")
FUNCTION(call_the_firmware, "hvc #0")
#define PRIVILEGED                                                           \
	CRASH(mask_interrupts, SIGILL), CRASH(read_page_table_base, SIGILL), \
		CRASH(stop_the_timer, SIGILL), CRASH(call_the_firmware, SIGILL)

static inline long call_holding(const struct registers *before, struct registers *after, long spins,
				long number, long a, long b, long c)
{
	register long x0 __asm__("x0") = a, x1 __asm__("x1") = b, x2 __asm__("x2") = c;
	register long x8 __asm__("x8") = number;

	/* clang-format off */
	__asm__ volatile(EACH_REGISTER(32, "ldr q\\n, [%[before], #16*\\n]")
			 "svc #0\n"
			 "1: subs %[spins], %[spins], #1\n"
			 "b.pl 1b\n"
			 EACH_REGISTER(32, "str q\\n, [%[after], #16*\\n]")
			 : "+&r"(x0), [spins] "+&r"(spins)
			 : "r"(x1), "r"(x2), "r"(x8), [before] "r"(before), [after] "r"(after)
			 : "memory", "cc", "v0", "v1", "v2", "v3", "v4", "v5", "v6", "v7", "v8",
			   "v9", "v10", "v11", "v12", "v13", "v14", "v15", "v16", "v17", "v18",
			   "v19", "v20", "v21", "v22", "v23", "v24", "v25", "v26", "v27", "v28",
			   "v29", "v30", "v31");
	/* clang-format on */
	return x0;
}

static inline void clobber_vector_registers(void)
{
	__asm__ volatile(EACH_REGISTER(32, "movi v\\n\\().2d, #0"));
}

static inline void call_with_no_stack(long number, long a, long b)
{
	register long x0 __asm__("x0") = a, x1 __asm__("x1") = b, x8 __asm__("x8") = number;

	__asm__ volatile("mov x9, #0; mov sp, x9; svc #0" ::"r"(x0), "r"(x1), "r"(x8) : "x9");
}

static inline void set_thread_pointer(long address)
{
	__asm__ volatile("msr tpidr_el0, %0" ::"r"(address));
}

static inline void claim_privilege(mcontext_t *machine)
{
	machine->pstate |= PSTATE_KERNEL_MODE | PSTATE_INTERRUPT_MASKS;
}

static inline void corrupt_mcontext(mcontext_t *machine, void (*change)(void *data, size_t bytes),
				    long program_counter)
{
	change(&machine->sp, sizeof(machine->sp));
	change(&machine->pstate, sizeof(machine->pstate));
	change(machine->__reserved, RECORD_START_BYTES);
	machine->pc = program_counter;
}
