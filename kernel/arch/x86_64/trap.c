/* The x86-64 trap handler: it dispatches exceptions and interrupts. */
#include "kernel/arch/trap.h"

#include "kernel/arch/cpu.h"
#include "kernel/arch/x86_64/controllers.h"
#include "kernel/arch/x86_64/timestamp.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/address_space.h"
#include "kernel/mm/user.h"
#include "kernel/proc/thread.h"
#include "kernel/vdso/vdso.h"

#define FAULT_WRITE BIT(1)
#define FAULT_FETCH BIT(4)

static const struct exception {
	const char *name;
	int signal; /* 0 if no program can cause it */
	int code;   /* the si_code; 0 if the signal has no address */
} exceptions[VECTOR_FIRST_IRQ] = {
	[0] = { "division error", SIGFPE, FPE_INTDIV },
	[1] = { "debug trap", SIGTRAP, TRAP_TRACE },
	[VECTOR_BREAKPOINT] = { "breakpoint", SIGTRAP, 0 },
	[6] = { "invalid instruction", SIGILL, ILL_ILLOPN },
	[VECTOR_DOUBLE_FAULT] = { "double fault (kernel stack overflow?)", 0, 0 },
	[11] = { "missing segment", SIGBUS, 0 },
	[12] = { "stack fault", SIGBUS, 0 },
	[VECTOR_PROTECTION_FAULT] = { "protection fault", SIGSEGV, 0 },
	[16] = { "floating-point error", SIGFPE, 0 },
	[17] = { "alignment fault", SIGBUS, 0 },
	[VECTOR_MACHINE_CHECK] = { "machine check", 0, 0 },
	[19] = { "vector floating-point error", SIGFPE, 0 },
};

static void fail(const struct trap_frame *frame, int signal, int code, uintptr_t address)
{
	const char *name = exceptions[frame->vector].name;

	trap_fail(frame, name ? name : "unknown exception", signal, code, address);
}

static void page_fault(struct trap_frame *frame)
{
	unsigned access = frame->code & FAULT_WRITE   ? PROT_WRITE
			  : frame->code & FAULT_FETCH ? PROT_EXEC
						      : PROT_READ;
	uintptr_t address;

	__asm__ volatile("mov %%cr2, %0" : "=r"(address));
	trap_page_fault(frame, address, access);
}

static void protection_fault(struct trap_frame *frame)
{
	if (!timestamp_emulate(frame))
		fail(frame, SIGSEGV, SI_KERNEL, 0);
}

/* An NMI can interrupt any code, including the log, so the next interrupt reports it. */
static unsigned unreported_nmis;

static void report_nmis(void)
{
	unsigned count = __atomic_exchange_n(&unreported_nmis, 0, __ATOMIC_RELAXED);

	while (count--)
		log_info("NMI: a non-maskable interrupt came; carrying on");
}

static void interrupt(unsigned vector)
{
	report_nmis();
	irq_dispatch(vector);
}

void trap_handle(struct trap_frame *frame)
{
	/* An NMI runs on the emergency stack, so it must not reschedule. */
	if (frame->vector == VECTOR_NMI) {
		unreported_nmis++;
		return;
	}

	cpu_forbid_user_access();
	if (trap_frame_from_user(frame))
		vdso_enter_kernel();
	if (frame->vector >= VECTOR_FIRST_IRQ)
		interrupt((unsigned)frame->vector);
	else if (frame->vector == VECTOR_PAGE_FAULT)
		page_fault(frame);
	else if (frame->vector == VECTOR_PROTECTION_FAULT && trap_frame_from_user(frame))
		protection_fault(frame);
	else if (exceptions[frame->vector].code)
		fail(frame, exceptions[frame->vector].signal, exceptions[frame->vector].code,
		     frame->pc);
	else
		fail(frame, exceptions[frame->vector].signal, SI_KERNEL, 0);

	if (trap_frame_from_user(frame))
		trap_prepare_return(frame);
}

/* Only a full decoder could tell where the instruction ends, so this gives its first bytes. */
void describe_instruction(const struct trap_frame *frame, char *text)
{
	const size_t byte_width = sizeof("00 ") - 1, shown = 8;
	const uint8_t __user *code = (const uint8_t __force __user *)frame->pc;
	uint8_t byte;

	for (size_t i = 0; i < shown && !copy_from_user(&byte, code + i, 1); i++)
		snprintf(text + i * byte_width, sizeof("00 ..."), "%02x ...", byte);
}
