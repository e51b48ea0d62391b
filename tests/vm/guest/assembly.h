/* Test helpers that need assembly. Each architecture's directory defines them in its arch.h. */
#pragma once

#include <signal.h>
#include <sys/syscall.h>
#include <ucontext.h>

#include "tests/vm/guest/check.h"

/* A function that kills the program with a signal. */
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

/* Repeats the instruction with \n replaced by each number below `count`. */
#define EACH_REGISTER(count, instruction)                                                \
	".irp n,0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26," \
	"27,28,29,30,31\n.if \\n < " #count "\n" instruction "\n.endif\n.endr\n"

#define REGISTER_BYTES 512

/* The floating-point and vector registers. Bytes that an architecture lacks stay unchanged. */
struct registers {
	uint8_t bytes[REGISTER_BYTES];
};

/* Loads the registers, makes a system call, spins `spins` times, and saves them in `after`. */
static long call_holding(const struct registers *before, struct registers *after, long spins,
			 long number, long a, long b, long c);
static void clobber_vector_registers(void);
static inline void call_with_no_stack(long number, long a, long b);
static inline void set_thread_pointer(long address);

/* Changes a signal frame so that an unchecked rt_sigreturn would enter kernel mode. */
static inline void claim_privilege(mcontext_t *machine);
static inline void corrupt_mcontext(mcontext_t *machine, void (*change)(void *data, size_t bytes),
				    long program_counter);

/*
 * arch.h also defines undefined_instruction() and breakpoint(), constants for the differences in
 * Linux's behaviour, and two lists of struct crash: FAULTS, and PRIVILEGED for privileged
 * instructions.
 */
#include "arch.h"
