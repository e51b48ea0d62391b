/*
 * Lets `gauley debug` stop, inspect and resume one process, which is then `traced`. This does the
 * work of ptrace through the files in /proc/debugger.
 */
#pragma once

#include "kernel/proc/thread.h"

/* Why the process has halted. The numbers up to SIGNAL_MAX are signals. */
enum debug_event {
	DEBUG_HALTED = SIGNAL_MAX + 1, /* on request */
	DEBUG_EXECUTED,
	DEBUG_FORKING, /* the debugger now takes its breakpoints out, so that the child has none */
	DEBUG_FORKED,  /* after vfork, the child has by then stopped using the address space */
};

/* These sleep for as long as the debugger holds the current thread, and do nothing without one. */

void debug_wait(void);
void debug_report(int event);

/* Returns false if the debugger drops the signal. */
bool debug_report_signal(int signal);
