/* The riscv64 trap handler: it dispatches system calls, interrupts and exceptions. */
#include "kernel/arch/trap.h"

#include "kernel/arch/cpu.h"
#include "kernel/arch/virt/counter.h"
#include "kernel/mm/address_space.h"
#include "kernel/proc/thread.h"
#include "kernel/time/time.h"
#include "kernel/vdso/vdso.h"

#define CAUSE_INTERRUPT BIT(63)

/* The encoding of RDCYCLE, RDTIME and RDINSTRET, without the counter and destination fields. */
#define READ_COUNTER 0xc0002073
#define COUNTER_FIELD (3U << 20)
#define REGISTER_SHIFT 7
#define REGISTER_FIELD (31U << REGISTER_SHIFT)

static const struct exception {
	const char *name;
	int signal, code;
} exceptions[] = {
	{ "misaligned instruction", SIGBUS, BUS_ADRALN },
	{ "instruction access fault", SIGSEGV, SEGV_ACCERR },
	{ "invalid instruction", SIGILL, ILL_ILLOPC },
	{ "breakpoint", SIGTRAP, TRAP_BRKPT },
	{ "misaligned load", SIGBUS, BUS_ADRALN },
	{ "load access fault", SIGSEGV, SEGV_ACCERR },
	{ "misaligned store", SIGBUS, BUS_ADRALN },
	{ "store access fault", SIGSEGV, SEGV_ACCERR },
};

/*
 * Under the virtual clock, user reads of the counters trap and are emulated here. RDTIME is an
 * exception, because OpenSBI emulates it before the kernel sees the trap.
 */
static bool emulate_counter(struct trap_frame *frame, uint64_t instruction)
{
	size_t target = (instruction & REGISTER_FIELD) >> REGISTER_SHIFT;

	if (!time_is_virtual || !trap_frame_from_user(frame) ||
	    frame->cause != CAUSE_ILLEGAL_INSTRUCTION ||
	    (instruction & ~(COUNTER_FIELD | REGISTER_FIELD)) != READ_COUNTER)
		return false;
	if (target)
		frame->all.x[target] = counter_read_virtual();
	frame->pc += sizeof(uint32_t);
	return true;
}

static void exception(struct trap_frame *frame, uint64_t value)
{
	static const struct exception unknown = { "unknown exception", SIGILL, ILL_ILLOPC };
	const struct exception *what =
		frame->cause < ARRAY_SIZE(exceptions) ? &exceptions[frame->cause] : &unknown;

	if (frame->cause == CAUSE_FETCH_PAGE_FAULT)
		trap_page_fault(frame, value, PROT_EXEC);
	else if (frame->cause == CAUSE_LOAD_PAGE_FAULT)
		trap_page_fault(frame, value, PROT_READ);
	else if (frame->cause == CAUSE_STORE_PAGE_FAULT)
		trap_page_fault(frame, value, PROT_WRITE);
	else if (!emulate_counter(frame, value))
		trap_fail(frame, what->name, what->signal, what->code,
			  what->signal == SIGILL || what->signal == SIGTRAP ? frame->pc : value);
}

void trap_handle(struct trap_frame *frame)
{
	if (trap_frame_is_syscall(frame)) {
		frame->pc += ECALL_BYTES;
		frame->first_argument = frame->a[0];
		syscall_handle(frame);
		return;
	}
	if (trap_frame_from_user(frame))
		vdso_enter_kernel();
	if (frame->cause & CAUSE_INTERRUPT)
		interrupts_handle();
	else
		exception(frame, csr_read(stval));
	if (trap_frame_from_user(frame))
		trap_prepare_return(frame);
}
