/* The frame on which a signal's handler runs, laid out as Linux's. */
#pragma once

#include "kernel/proc/thread.h"

struct signal_delivery {
	const struct siginfo *info;
	const struct sigaction *action;
	uintptr_t stack_end; /* the frame goes below this */
	uint64_t mask;	     /* to go back to */
};

/* Both act on the current thread, and give false if the program's memory refuses. */

/* Saves the registers, and sets them for the handler. */
bool signal_frame_push(struct trap_frame *frame, const struct signal_delivery *call);

/* Undoes that, for rt_sigreturn. The frame then no longer counts as a call's. */
bool signal_frame_pop(struct trap_frame *frame, uint64_t *mask);
