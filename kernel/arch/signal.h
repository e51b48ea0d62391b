/* Signal frames: the state that is saved on the user stack while a signal handler runs. */
#pragma once

#include "kernel/proc/thread.h"

struct signal_delivery {
	const struct siginfo *info;
	const struct sigaction *action;
	uintptr_t stack_end; /* the signal frame goes below this address */
	uint64_t mask;	     /* the signal mask to restore */
};

/* Both functions act on the current thread, and return false if a user memory access fails. */

/* Saves the registers in a signal frame, and sets them up to run the handler. */
bool signal_frame_push(struct trap_frame *frame, const struct signal_delivery *delivery);

/*
 * Restores the registers for rt_sigreturn. The trap frame then no longer counts as a system call.
 */
bool signal_frame_pop(struct trap_frame *frame, uint64_t *mask);
