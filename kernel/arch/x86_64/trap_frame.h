/* The x86-64 trap frame and other saved registers. vectors.S saves and restores them. */
#pragma once

#include "kernel/arch/layout.h"
#include "kernel/lib/base.h"

#define FRAME_RECORD_OFFSET 0
#define SYSCALL_INSTRUCTION_BYTES 2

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
#define FLAGS_USER_CHANGEABLE 0x50dd5UL /* arithmetic, trap, direction, resume, alignment check */

/* The general registers, in the order of mcontext_t. */
struct registers {
	uint64_t r8, r9, r10, r11, r12, r13, r14, r15, rdi, rsi, rbp, rbx, rdx, rax, rcx;
};

struct trap_frame {
	struct registers r;
	uint64_t vector;
	uint64_t code; /* the exception's error code, or the system call number */
	uint64_t pc, cs, rflags, sp, ss;
	uint64_t fs_base, padding; /* only in a user trap frame; these lie above TSS.rsp0 */
};

/* What context_switch() leaves on the stack of a thread that is not running. */
struct switch_frame {
	uint64_t r15, r14, r13, r12, rbx, rbp;
	void (*resume)(void);
};

/* The FXSAVE and XSAVE area. */
struct fpu_state {
	uint16_t fcw;
	uint8_t x87[22];
	uint32_t mxcsr, mxcsr_mask;
	uint8_t registers[480];
	uint64_t xstate_bv, xsave_header_rest[7];
	uint8_t avx[256];
} __attribute__((aligned(64)));

/* Linux's elf_gregset_t. */
struct elf_gregset {
	uint64_t r15, r14, r13, r12, rbp, rbx, r11, r10, r9, r8, rax, rcx, rdx, rsi, rdi, orig_rax;
	uint64_t rip, cs, rflags, rsp, ss, fs_base, gs_base, ds, es, fs, gs;
};

extern const char vector_stubs[];
void syscall_entry(void);
void trap_handle(struct trap_frame *frame);

/* Makes a state from a signal frame safe to restore. */
void fpu_sanitise(struct fpu_state *state);

static inline bool trap_frame_from_user(const struct trap_frame *frame)
{
	return frame->cs != KERNEL_CODE;
}

static inline uintptr_t trap_frame_fp(const struct trap_frame *frame)
{
	return frame->r.rbp;
}

static inline void trap_frame_start(struct trap_frame *frame, uintptr_t pc, uintptr_t sp,
				    bool compat)
{
	*frame = (struct trap_frame){
		.pc = pc, .cs = USER_CODE, .rflags = FLAG_INTERRUPTS, .sp = sp, .ss = USER_DATA
	};
}

static inline void trap_frame_set_thread_pointer(struct trap_frame *frame, uintptr_t pointer)
{
	frame->fs_base = pointer;
}

static inline bool trap_frame_is_syscall(const struct trap_frame *frame)
{
	return frame->vector == VECTOR_SYSCALL;
}

static inline uint64_t trap_frame_syscall_number(const struct trap_frame *frame)
{
	return frame->code;
}

static inline uint64_t trap_frame_argument(const struct trap_frame *frame, unsigned index)
{
	const struct registers *r = &frame->r;

	return (const uint64_t[]){ r->rdi, r->rsi, r->rdx, r->r10, r->r8, r->r9 }[index];
}

static inline long trap_frame_result(const struct trap_frame *frame)
{
	return (long)frame->r.rax;
}

static inline void trap_frame_set_result(struct trap_frame *frame, long result)
{
	frame->r.rax = (uint64_t)result;
}

static inline void trap_frame_restart_syscall(struct trap_frame *frame)
{
	frame->r.rax = frame->code;
	frame->pc -= SYSCALL_INSTRUCTION_BYTES;
}
