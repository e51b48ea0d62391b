/* Tells system calls, page faults and other exceptions apart. */
#include "kernel/arch/trap.h"

#include "kernel/arch/cpu.h"
#include "kernel/mm/address_space.h"
#include "kernel/proc/thread.h"

/* In an abort's syndrome. Statuses below 16 say what the page tables lack. */
#define ABORT_STATUS 0x3f
#define STATUS_LAST_PAGE_FAULT 0x0f
#define STATUS_MISALIGNED 0x21
#define ABORT_WRITE BIT(6)
#define ABORT_CACHE_UPKEEP BIT(8) /* counts as a write, but needs only the right to read */

/* In the lower half, the processor ignores an address's top byte. */
#define UPPER_HALF BIT(55)

static void memory_abort(struct trap_frame *frame, unsigned access)
{
	uint64_t status = frame->syndrome & ABORT_STATUS, address = sysreg_read(far_el1);

	if (!(address & UPPER_HALF))
		address %= UPPER_HALF;
	frame->fault_address = address;
	if (status <= STATUS_LAST_PAGE_FAULT)
		trap_page_fault(frame, address, access);
	else if (status == STATUS_MISALIGNED)
		trap_fail(frame, "alignment fault", SIGBUS, BUS_ADRALN, address);
	else
		trap_fail(frame, "bus error", SIGBUS, BUS_ADRERR, address);
}

static unsigned data_access(uint64_t syndrome)
{
	return (syndrome & ABORT_WRITE) && !(syndrome & ABORT_CACHE_UPKEEP) ? PROT_WRITE
									    : PROT_READ;
}

static void exception(struct trap_frame *frame)
{
	switch (SYNDROME_CLASS(frame->syndrome)) {
	case CLASS_FETCH_ABORT:
	case CLASS_KERNEL_FETCH_ABORT:
		memory_abort(frame, PROT_EXEC);
		break;
	case CLASS_DATA_ABORT:
	case CLASS_KERNEL_DATA_ABORT:
		memory_abort(frame, data_access(frame->syndrome));
		break;
	case CLASS_MISALIGNED_PC:
		trap_fail(frame, "misaligned instruction", SIGBUS, BUS_ADRALN, frame->pc);
		break;
	case CLASS_MISALIGNED_SP:
		trap_fail(frame, "misaligned stack", SIGBUS, BUS_ADRALN, frame->sp);
		break;
	case CLASS_BREAKPOINT:
		trap_fail(frame, "breakpoint", SIGTRAP, TRAP_BRKPT, frame->pc);
		break;
	default:
		if (!trap_frame_from_user(frame) || !emulate_register_read(frame))
			trap_fail(frame, "invalid instruction", SIGILL, ILL_ILLOPC, frame->pc);
	}
}

void trap_handle_exception(struct trap_frame *frame)
{
	frame->syndrome = sysreg_read(esr_el1);
	if (trap_frame_is_syscall(frame)) {
		frame->first_argument = frame->x[0];
		syscall_handle(frame);
		return;
	}
	exception(frame);
	if (trap_frame_from_user(frame))
		trap_prepare_return(frame);
}

/* Only a program is ever interrupted. */
void trap_handle_interrupt(struct trap_frame *frame)
{
	frame->syndrome = 0;
	interrupts_handle();
	trap_prepare_return(frame);
}

void trap_handle_unexpected(struct trap_frame *frame)
{
	trap_fail(frame, "system error or fast interrupt", 0, 0, frame->pc);
}
