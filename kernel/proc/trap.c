/* Handles traps. A fault in a program raises a signal, and a fault in the kernel is a panic. */
#include "kernel/arch/trap.h"

#include "kernel/lib/errno.h"
#include "kernel/lib/panic.h"
#include "kernel/mm/address_space.h"
#include "kernel/proc/thread.h"
#include "kernel/time/time.h"

#define PAGE_FAULT "page fault"

void trap_fail(const struct trap_frame *frame, const char *name, int signal, int code,
	       uintptr_t address)
{
	struct fault fault = {
		.signal = signal, .code = code, .address = address, .pc = frame->pc
	};

	if (!signal || !trap_frame_from_user(frame))
		panic_at(frame->pc, trap_frame_fp(frame), "%s (address %lx)", name, address);
	if (signal == SIGILL)
		describe_instruction(frame, fault.instruction);
	if (!signal_fault(fault) && !current->process->traced)
		log_info("%s[%d]: %s at %lx, address %lx%s%s", current->process->name, current->tid,
			 name, frame->pc, address, fault.instruction[0] ? ": " : "",
			 fault.instruction);
}

void trap_page_fault(struct trap_frame *frame, uintptr_t address, unsigned access)
{
	bool copying = frame->pc >= (uintptr_t)user_copy && frame->pc < (uintptr_t)user_copy_failed;
	int error;

	if (!trap_frame_from_user(frame) && !(copying && address < USER_END))
		trap_fail(frame, PAGE_FAULT, 0, 0, address);

	do
		error = mm_handle_fault(address, access);
	while (error == -EAGAIN || (error == -ENOMEM && oom_kill()));

	if (!error)
		return;
	if (!trap_frame_from_user(frame))
		frame->pc = (uintptr_t)user_copy_failed;
	else if (error == -ENOMEM)
		signal_process(current->process, SIGKILL);
	else if (error == -ENXIO)
		trap_fail(frame, PAGE_FAULT, SIGBUS, BUS_ADRERR, address);
	else
		trap_fail(frame, PAGE_FAULT, SIGSEGV, error == -EACCES ? SEGV_ACCERR : SEGV_MAPERR,
			  address);
}

void trap_prepare_return(struct trap_frame *frame)
{
	/* A debugger must hear of a breakpoint before another thread's event has it removed. */
	if (need_resched && !(current->process->traced && thread_signals(current)))
		sched_preempt();
	if (thread_signals(current) || current->process->stopped || current->mask_borrowed ||
	    current->process->traced || trap_frame_result(frame) == -ERESTARTSYS)
		signal_deliver(frame);
	/* On x86-64, returning to an address that is not canonical would fault in the kernel. */
	if (frame->pc >= USER_END)
		process_die((struct siginfo){ .si_signo = SIGSEGV, .si_code = SI_KERNEL });
	fpu_load(current->fpu);
	if (time_is_virtual)
		virtual_grant_readings();
}
