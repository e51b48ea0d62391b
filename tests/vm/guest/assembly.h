/* What the tests cannot say in C. Each processor's folder has a processor.h that defines it. */
#pragma once

#include <signal.h>
#include <sys/syscall.h>
#include <ucontext.h>

#include "tests/vm/guest/check.h"

/* Something that a program dies of. */
struct crash {
	const char *name;
	void (*run)(void);
	int signal;
};

#define CRASH(function, number)                                          \
	{                                                                \
		.name = #function, .run = (function), .signal = (number) \
	}

/* Defines a function of a few instructions, which need not return. */
/* NOLINTBEGIN(bugprone-macro-parentheses): asm takes only a bare string */
#define FUNCTION(name, instructions)                         \
	static inline void name(void)                        \
	{                                                    \
		__asm__ volatile(instructions ::: "memory"); \
	}
/* NOLINTEND(bugprone-macro-parentheses) */

/* Repeats the instruction with \n as each number below the count. */
#define EACH_REGISTER(count, instruction)                                                \
	".irp n,0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26," \
	"27,28,29,30,31\n.if \\n < " #count "\n" instruction "\n.endif\n.endr\n"

#define REGISTER_BYTES 512

/* The floating-point and vector registers. What a processor has no room for is left alone. */
struct registers {
	uint8_t bytes[REGISTER_BYTES];
};

/* Loads the registers, makes a system call, counts `spins` down, and stores them in `after`. */
static inline long call_holding(const struct registers *before, struct registers *after, long spins,
				long number, long a, long b, long c);
static inline void spoil_vector_registers(void);
static inline void call_with_no_stack(long number, long a, long b);
static inline void set_thread_pointer(long address);

/* Changes a signal's frame so that returning by it would enter the kernel's mode. */
static inline void claim_privilege(mcontext_t *machine);
static inline void spoil_machine(mcontext_t *machine, void (*change)(void *data, size_t bytes),
				 long program_counter);

/*
 * Also there: undefined_instruction() and breakpoint(); FAULTS, a list of struct crash, and
 * PRIVILEGED, another of what only a kernel may do; and constants for where Linux differs.
 */
#include "processor.h"
