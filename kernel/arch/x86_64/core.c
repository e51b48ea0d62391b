/* The x86-64 register notes of a core dump, in Linux's layout. */
#include "kernel/arch/core.h"

#include "kernel/arch/cpu.h"
#include "kernel/lib/string.h"
#include "kernel/proc/thread.h"

#define NT_PRFPREG 2
#define NT_X86_XSTATE 0x202
#define FXSAVE_BYTES 512
#define XCR0_OFFSET 464 /* in the FXSAVE area's software-reserved bytes */
#define XCR0_X87_SSE 3
#define XCR0_X87_SSE_AVX 7
#define DATA_REGISTER_BYTES 384 /* ST0 to ST7, and XMM0 to XMM15 */

/* Debuggers recognise a 64-bit program by these selectors. */
#define LINUX_USER_CODE 0x33
#define LINUX_USER_DATA 0x2b

struct elf_gregset elf_gregset_of(const struct thread *thread)
{
	const struct trap_frame *frame = thread->frame;
	const struct registers *r = &frame->r;

	return (struct elf_gregset){
		r->r15,
		r->r14,
		r->r13,
		r->r12,
		r->rbp,
		r->rbx,
		r->r11,
		r->r10,
		r->r9,
		r->r8,
		r->rax,
		r->rcx,
		r->rdx,
		r->rsi,
		r->rdi,
		.orig_rax = frame->vector == VECTOR_SYSCALL ? frame->code : UINT64_MAX,
		.rip = frame->pc,
		.cs = LINUX_USER_CODE,
		.rflags = frame->rflags,
		.rsp = frame->sp,
		.ss = LINUX_USER_DATA,
		.fs_base = frame->fs_base,
	};
}

void elf_gregset_apply(struct thread *thread, const struct elf_gregset *set)
{
	struct trap_frame *frame = thread->frame;

	frame->r = (struct registers){ set->r8,	 set->r9,  set->r10, set->r11, set->r12,
				       set->r13, set->r14, set->r15, set->rdi, set->rsi,
				       set->rbp, set->rbx, set->rdx, set->rax, set->rcx };
	frame->pc = set->rip;
	frame->sp = set->rsp;
	frame->rflags =
		(frame->rflags & ~FLAGS_USER_CHANGEABLE) | (set->rflags & FLAGS_USER_CHANGEABLE);
}

bool fpu_set_word(struct fpu_state *state, size_t index, uint64_t value)
{
	size_t word = index - offsetof(struct fpu_state, registers) / sizeof(value);

	if (word >= DATA_REGISTER_BYTES / sizeof(value))
		return false;
	memcpy(state->registers + word * sizeof(value), &value, sizeof(value));
	state->xstate_bv |= XCR0_X87_SSE; /* or XRSTOR would take them to be unused */
	return true;
}

void core_add_register_notes(struct thread *thread,
			     void (*add)(void *context, const char *owner, uint32_t type,
					 const void *data, size_t bytes),
			     void *context)
{
	const uint64_t xcr0 = XCR0_X87_SSE_AVX;
	struct fpu_state state;

	fpu_release();
	state = *thread->fpu;
	memcpy((char *)&state + XCR0_OFFSET, &xcr0, sizeof(xcr0));
	add(context, "CORE", NT_PRFPREG, &state, FXSAVE_BYTES);
	if (cpu.avx)
		add(context, "LINUX", NT_X86_XSTATE, &state, sizeof(state));
}
