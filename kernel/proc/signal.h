/* Signals, with Linux's numbers. */
#pragma once

#include "kernel/lib/base.h"

enum {
	SIGHUP = 1,
	SIGINT = 2,
	SIGQUIT = 3,
	SIGILL = 4,
	SIGTRAP = 5,
	SIGBUS = 7,
	SIGFPE = 8,
	SIGKILL = 9,
	SIGUSR1 = 10,
	SIGSEGV = 11,
	SIGUSR2 = 12,
	SIGPIPE = 13,
	SIGALRM = 14,
	SIGCHLD = 17,
	SIGCONT = 18,
	SIGSTOP = 19,
	SIGTSTP = 20,
	SIGTTIN = 21,
	SIGTTOU = 22,
	SIGURG = 23,
	SIGWINCH = 28,
	SIGNAL_MAX = 64,
};

struct process;

/* Neither sleeps; both are fine in an interrupt handler. The second returns 0 or -ESRCH. */
void signal_process(struct process *process, int signal);
int signal_group(int group, int signal);

/* Whether the current thread has a signal to take: a long loop should then return early. */
bool signal_pending(void);

/* Whether the current thread blocks or ignores it. */
bool signal_is_refused(int signal);

/* For ppoll and pselect6: this mask holds until the system call returns. NULL changes nothing. */
int signal_mask_during_call(const uint64_t __user *mask, size_t mask_bytes);
