/* The riscv64 definitions for assembly.h. */
#pragma once

#define RETURN_INSTRUCTION 0x00008067
#define DIVISION_FAULTS false
#define HANDLER_RESETS_ROUNDING false
#define UNDEFINED_INSTRUCTION_CODE ILL_ILLOPC

FUNCTION(undefined_instruction, "unimp")
FUNCTION(breakpoint, "ebreak")
FUNCTION(overflow_the_stack, "1: addi sp, sp, -2000; sd ra, 0(sp); j 1b")
#define FAULTS                                                            \
	CRASH(undefined_instruction, SIGILL), CRASH(breakpoint, SIGTRAP), \
		CRASH(overflow_the_stack, SIGSEGV)

FUNCTION(mask_interrupts, "csrci sstatus, 2")
FUNCTION(read_page_table_base, "csrr t0, satp")
FUNCTION(return_from_a_trap, "sret")
FUNCTION(forget_translations, "sfence.vma")
#define PRIVILEGED                                                           \
	CRASH(mask_interrupts, SIGILL), CRASH(read_page_table_base, SIGILL), \
		CRASH(return_from_a_trap, SIGILL), CRASH(forget_translations, SIGILL)

static inline long call_holding(const struct registers *before, struct registers *after, long spins,
				long number, long a, long b, long c)
{
	register long a0 __asm__("a0") = a, a1 __asm__("a1") = b, a2 __asm__("a2") = c;
	register long a7 __asm__("a7") = number;

	/* clang-format off */
	__asm__ volatile(EACH_REGISTER(32, "fld f\\n, 8*\\n(%[before])")
			 "ecall\n"
			 "1: addi %[spins], %[spins], -1\n"
			 "bgez %[spins], 1b\n"
			 EACH_REGISTER(32, "fsd f\\n, 8*\\n(%[after])")
			 : "+&r"(a0), [spins] "+&r"(spins)
			 : "r"(a1), "r"(a2), "r"(a7), [before] "r"(before), [after] "r"(after)
			 : "memory", "f0", "f1", "f2", "f3", "f4", "f5", "f6", "f7", "f8", "f9",
			   "f10", "f11", "f12", "f13", "f14", "f15", "f16", "f17", "f18", "f19",
			   "f20", "f21", "f22", "f23", "f24", "f25", "f26", "f27", "f28", "f29",
			   "f30", "f31");
	/* clang-format on */
	return a0;
}

static inline void clobber_vector_registers(void)
{
	__asm__ volatile(EACH_REGISTER(32, "fmv.d.x f\\n, zero"));
}

static inline void call_with_no_stack(long number, long a, long b)
{
	register long a0 __asm__("a0") = a, a1 __asm__("a1") = b, a7 __asm__("a7") = number;

	__asm__ volatile("li sp, 0; ecall" ::"r"(a0), "r"(a1), "r"(a7));
}

static inline void set_thread_pointer(long address)
{
	__asm__ volatile("mv tp, %0" ::"r"(address));
}

/* The signal frame has no status register, so there is nothing to forge. */
static inline void claim_privilege(mcontext_t *machine)
{
}

static inline void corrupt_mcontext(mcontext_t *machine, void (*change)(void *data, size_t bytes),
				    long program_counter)
{
	change(machine, sizeof(*machine));
	change(&machine->__gregs[REG_SP], sizeof(long));
	change(&machine->__fpregs.__d.__fcsr, sizeof(int));
	machine->__gregs[REG_PC] = program_counter;
}
