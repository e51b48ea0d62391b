/* Entering and leaving the kernel. vectors.S has the assembly half. */
#pragma once

#include "kernel/arch/layout.h"
#include "kernel/lib/base.h"

enum {
	VECTOR_NMI = 2,
	VECTOR_BREAKPOINT = 3,
	VECTOR_DOUBLE_FAULT = 8,
	VECTOR_PROTECTION_FAULT = 13,
	VECTOR_PAGE_FAULT = 14,
	VECTOR_MACHINE_CHECK = 18,
	VECTOR_FIRST_IRQ = 32,
};

#define FLAG_TRAP BIT(8)
#define FLAG_INTERRUPTS BIT(9)
#define FLAG_DIRECTION BIT(10)
#define FLAG_NESTED_TASK BIT(14)
#define FLAG_ALIGNMENT_CHECK BIT(18)

/* In the order of a signal handler's mcontext_t. */
struct registers {
	uint64_t r8, r9, r10, r11, r12, r13, r14, r15, rdi, rsi, rbp, rbx, rdx, rax, rcx;
};

struct trap_frame {
	struct registers r;
	uint64_t vector;
	uint64_t code; /* the processor's error code, or the system call's number */
	uint64_t rip, cs, rflags, rsp, ss;
};

/* What context_switch() leaves on the stack of a thread that is not running. */
struct switch_frame {
	uint64_t r15, r14, r13, r12, rbx, rbp;
	void (*resume)(void);
};

void trap_handle(struct trap_frame *frame);
void syscall_handle(struct trap_frame *frame);

/* The last thing before a program runs again: gives others a turn and delivers signals. */
void trap_prepare_return(struct trap_frame *frame);

extern const char vector_stubs[];
void syscall_entry(void);
_Noreturn void trap_return(struct trap_frame *frame);
void context_switch(struct switch_frame **save, struct switch_frame *load);

/* A new thread's `resume`: calls thread_main(). */
void thread_entry(void);

/* memcpy that returns 0, or -EFAULT by way of user_copy_failed if it faults. */
int user_copy(void *to, const void *from, size_t bytes);
extern const char user_copy_failed[];
