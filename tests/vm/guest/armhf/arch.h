/* The 32-bit ARM definitions for assembly.h. */
#pragma once

#define A32 __attribute__((target("arm"), noinline, unused))
#define THUMB __attribute__((target("thumb"), noinline, unused))

#define RETURN_INSTRUCTION 0xe12fff1e
#define DIVISION_FAULTS false
#define HANDLER_RESETS_ROUNDING false
#define UNDEFINED_INSTRUCTION_CODE ILL_ILLOPC
/* Without the bit for AArch32, and with the others that select EL1, and the interrupt masks. */
#define CPSR_FORGED_MODE 0x3d5

FUNCTION(undefined_instruction, "udf #0")
FUNCTION(breakpoint, "bkpt #0")
FUNCTION(overflow_the_stack, "1: sub sp, sp, #4000; str lr, [sp]; b 1b")
#define FAULTS                                                            \
	CRASH(undefined_instruction, SIGILL), CRASH(breakpoint, SIGTRAP), \
		CRASH(overflow_the_stack, SIGSEGV)

FUNCTION(read_page_table_base, "mrc p15, 0, r0, c2, c0, 0")
FUNCTION(stop_the_timer, "mcr p15, 0, r0, c14, c3, 1")
FUNCTION(write_the_thread_pointer, "mcr p15, 0, r0, c13, c0, 3")
#define PRIVILEGED                                                          \
	CRASH(read_page_table_base, SIGILL), CRASH(stop_the_timer, SIGILL), \
		CRASH(write_the_thread_pointer, SIGILL)

/* In Thumb code, GCC would misjudge the length of these two and put a short branch across them. */
A32 static long call_holding(const struct registers *before, struct registers *after, long spins,
			     long number, long a, long b, long c)
{
	register long r0 __asm__("r0") = a, r1 __asm__("r1") = b, r2 __asm__("r2") = c;
	register long r7 __asm__("r7") = number;

	/* clang-format off */
	__asm__ volatile(EACH_REGISTER(32, "vldr d\\n, [%[before], #8*\\n]")
			 "svc #0\n"
			 "1: subs %[spins], %[spins], #1\n"
			 "bpl 1b\n"
			 EACH_REGISTER(32, "vstr d\\n, [%[after], #8*\\n]")
			 : "+&r"(r0), [spins] "+&r"(spins)
			 : "r"(r1), "r"(r2), "r"(r7), [before] "r"(before), [after] "r"(after)
			 : "memory", "cc", "q0", "q1", "q2", "q3", "q4", "q5", "q6", "q7", "q8",
			   "q9", "q10", "q11", "q12", "q13", "q14", "q15");
	/* clang-format on */
	return r0;
}

A32 static void clobber_vector_registers(void)
{
	__asm__ volatile(EACH_REGISTER(32, "vmov.i64 d\\n, #0"));
}

static inline void call_with_no_stack(long number, long a, long b)
{
	register long r0 __asm__("r0") = a, r1 __asm__("r1") = b, r7 __asm__("r7") = number;

	__asm__ volatile("mov r3, #0; mov sp, r3; svc #0" ::"r"(r0), "r"(r1), "r"(r7) : "r3");
}

static inline void set_thread_pointer(long address)
{
	syscall(__ARM_NR_set_tls, address);
}

static inline void claim_privilege(mcontext_t *machine)
{
	machine->arm_cpsr ^= CPSR_FORGED_MODE;
}

static inline void corrupt_mcontext(mcontext_t *machine, void (*change)(void *data, size_t bytes),
				    long program_counter)
{
	change(&machine->arm_sp, sizeof(machine->arm_sp));
	change(&machine->arm_cpsr, sizeof(machine->arm_cpsr));
	change(container_of(machine, ucontext_t, uc_mcontext)->uc_regspace, sizeof(uint64_t));
	machine->arm_pc = program_counter;
}
