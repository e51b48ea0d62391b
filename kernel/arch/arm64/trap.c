/*
 * The arm64 trap handlers: they dispatch system calls, page faults, other exceptions and
 * interrupts.
 */
#include "kernel/arch/trap.h"

#include "kernel/arch/arm64/compat/compat.h"
#include "kernel/arch/cpu.h"
#include "kernel/lib/string.h"
#include "kernel/mm/address_space.h"
#include "kernel/proc/thread.h"
#include "kernel/vdso/vdso.h"

/* Fields of an abort's ESR. Fault status codes below 16 are page faults. */
#define ESR_FSC 0x3f
#define FSC_LAST_PAGE_FAULT 0x0f
#define FSC_ALIGNMENT 0x21
/* Cache maintenance: reported as a write, but needs only read access. */
#define ESR_CM BIT(8)

/* In the lower half of the address space, the CPU ignores an address's top byte. */
#define UPPER_HALF BIT(55)

static void memory_abort(struct trap_frame *frame, unsigned access)
{
	uint64_t status = frame->syndrome & ESR_FSC, address = sysreg_read(far_el1);

	if (!(address & UPPER_HALF))
		address %= UPPER_HALF;
	frame->fault_address = address;
	if (status <= FSC_LAST_PAGE_FAULT)
		trap_page_fault(frame, address, access);
	else if (status != FSC_ALIGNMENT)
		trap_fail(frame, "bus error", SIGBUS, BUS_ADRERR, address);
	else if (!trap_frame_is_compat(frame) || !compat_fix_alignment(frame))
		trap_fail(frame, "alignment fault", SIGBUS, BUS_ADRALN, address);
}

static unsigned data_access(uint64_t syndrome)
{
	return (syndrome & ESR_WNR) && !(syndrome & ESR_CM) ? PROT_WRITE : PROT_READ;
}

void describe_instruction(const struct trap_frame *frame, char *text)
{
	struct instruction instruction = fetch_instruction(frame);

	if (instruction.thumb && instruction.bytes == INSTRUCTION_BYTES)
		snprintf(text, INSTRUCTION_TEXT_BYTES, "%04x %04x", instruction.code >> 16,
			 instruction.code & UINT16_MAX);
	else if (instruction.bytes)
		snprintf(text, INSTRUCTION_TEXT_BYTES, instruction.thumb ? "%04x" : "%08x",
			 instruction.code);
}

static bool emulate(struct trap_frame *frame)
{
	return trap_frame_is_compat(frame) ? compat_emulate(frame) : emulate_register_read(frame);
}

static void exception(struct trap_frame *frame)
{
	switch (ESR_EC(frame->syndrome)) {
	case ESR_EC_IABT_LOW:
	case ESR_EC_IABT_CUR:
		memory_abort(frame, PROT_EXEC);
		break;
	case ESR_EC_DABT_LOW:
	case ESR_EC_DABT_CUR:
		memory_abort(frame, data_access(frame->syndrome));
		break;
	case ESR_EC_PC_ALIGN:
		trap_fail(frame, "misaligned instruction", SIGBUS, BUS_ADRALN, frame->pc);
		break;
	case ESR_EC_SP_ALIGN:
		trap_fail(frame, "misaligned stack", SIGBUS, BUS_ADRALN, frame->sp);
		break;
	case ESR_EC_BKPT32:
	case ESR_EC_BRK64:
		trap_fail(frame, "breakpoint", SIGTRAP, TRAP_BRKPT, frame->pc);
		break;
	default:
		if (!trap_frame_from_user(frame) || !emulate(frame))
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
	if (trap_frame_from_user(frame))
		vdso_enter_kernel();
	exception(frame);
	if (trap_frame_from_user(frame))
		trap_prepare_return(frame);
}

/* Interrupts are taken only from user mode. */
void trap_handle_interrupt(struct trap_frame *frame)
{
	frame->syndrome = 0;
	vdso_enter_kernel();
	interrupts_handle();
	trap_prepare_return(frame);
}

void trap_handle_unexpected(struct trap_frame *frame)
{
	trap_fail(frame, "system error or fast interrupt", 0, 0, frame->pc);
}
