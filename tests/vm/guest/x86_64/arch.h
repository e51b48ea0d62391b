/* The x86-64 definitions for assembly.h. */
#pragma once

#include <unistd.h>

#define RETURN_INSTRUCTION 0xc3
#define DIVISION_FAULTS true
#define HANDLER_RESETS_ROUNDING true
#define UNDEFINED_INSTRUCTION_CODE ILL_ILLOPN
#define FLAG_INTERRUPTS 0x200
#define FLAGS_IO_PRIVILEGE 0x3000
#define KERNEL_CODE_SEGMENT 0x08
#define FPU_STATE_BYTES 576 /* up to the end of the XSAVE header */
#define ARCH_SET_FS 0x1002

FUNCTION(divide_by_zero, "xor %%ecx, %%ecx; div %%ecx")
FUNCTION(undefined_instruction, "ud2")
FUNCTION(breakpoint, "int3")
FUNCTION(single_step_into_getpid, "mov $39, %%eax; pushf; orl $0x100, (%%rsp); popf; syscall")
FUNCTION(overflow_the_stack, "1: sub $4000, %%rsp; call 1b")
#define FAULTS                                                                       \
	CRASH(divide_by_zero, SIGFPE), CRASH(undefined_instruction, SIGILL),         \
		CRASH(breakpoint, SIGTRAP), CRASH(single_step_into_getpid, SIGTRAP), \
		CRASH(overflow_the_stack, SIGSEGV)

FUNCTION(read_com1, "mov $0x3f8, %%dx; inb %%dx, %%al")
FUNCTION(mask_interrupts, "cli")
FUNCTION(read_page_table_base, "mov %%cr3, %%rax")
FUNCTION(fake_an_interrupt, "int $32")

static inline void read_com1_with_interrupts_on(void)
{
	CHECK(__builtin_ia32_readeflags_u64() & FLAG_INTERRUPTS);
	read_com1();
}
#define PRIVILEGED                                                                     \
	CRASH(read_com1_with_interrupts_on, SIGSEGV), CRASH(mask_interrupts, SIGSEGV), \
		CRASH(read_page_table_base, SIGSEGV), CRASH(fake_an_interrupt, SIGSEGV)

/* clang-format off */
#define CALL_HOLDING(move, name)                                                          \
	__asm__ volatile(EACH_REGISTER(16, move " 32*\\n(%[before]), %%" name "\\n")      \
			 "syscall\n"                                                      \
			 "1: dec %[spins]\n"                                              \
			 "jns 1b\n"                                                       \
			 EACH_REGISTER(16, move " %%" name "\\n, 32*\\n(%[after])")       \
			 : "+a"(number), [spins] "+&r"(spins), "+t"(x87)                  \
			 : "D"(a), "S"(b), "d"(c), [before] "r"(before), [after] "r"(after) \
			 : "rcx", "r11", "memory", "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", \
			   "xmm5", "xmm6", "xmm7", "xmm8", "xmm9", "xmm10", "xmm11",      \
			   "xmm12", "xmm13", "xmm14", "xmm15")
/* clang-format on */

static inline long call_holding(const struct registers *before, struct registers *after, long spins,
				long number, long a, long b, long c)
{
	long double x87 = before->bytes[0];

	if (__builtin_cpu_supports("avx"))
		CALL_HOLDING("vmovdqu", "ymm");
	else
		CALL_HOLDING("movdqu", "xmm");
	CHECK(x87 == before->bytes[0]);
	return number;
}

static inline void clobber_vector_registers(void)
{
	__asm__ volatile(EACH_REGISTER(16, "pcmpeqb %xmm\\n, %xmm\\n"));
	if (__builtin_cpu_supports("avx"))
		__asm__ volatile("vzeroall");
}

static inline void call_with_no_stack(long number, long a, long b)
{
	__asm__ volatile("xor %%esp, %%esp; syscall" ::"a"(number), "D"(a), "S"(b));
}

static inline void set_thread_pointer(long address)
{
	syscall(SYS_arch_prctl, ARCH_SET_FS, address);
}

static inline void claim_privilege(mcontext_t *machine)
{
	machine->gregs[REG_EFL] = (machine->gregs[REG_EFL] | FLAGS_IO_PRIVILEGE) & ~FLAG_INTERRUPTS;
	machine->gregs[REG_CSGSFS] = KERNEL_CODE_SEGMENT;
}

static inline void corrupt_mcontext(mcontext_t *machine, void (*change)(void *data, size_t bytes),
				    long program_counter)
{
	change(machine->fpregs, FPU_STATE_BYTES);
	change(&machine->fpregs->mxcsr, sizeof(machine->fpregs->mxcsr));
	change(&machine->gregs[REG_RSP], (REG_ERR - REG_RSP) * sizeof(greg_t));
	change(&machine->fpregs, sizeof(void *));
	machine->gregs[REG_RIP] = program_counter;
}
