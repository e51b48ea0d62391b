/* Signals, with Linux's numbers. */
#pragma once

#include "kernel/arch/abi.h"
#include "kernel/lib/list.h"

enum {
	SIGHUP = 1,
	SIGINT = 2,
	SIGQUIT = 3,
	SIGILL = 4,
	SIGTRAP = 5,
	SIGABRT = 6,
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
	SIGXCPU = 24,
	SIGXFSZ = 25,
	SIGVTALRM = 26,
	SIGPROF = 27,
	SIGWINCH = 28,
	SIGSYS = 31,
	SIGRTMIN = 32, /* real-time signals, which can be pending more than once */
	SIGNAL_MAX = 64,
};

/* Values of si_code. */
enum {
	SI_TKILL = -6,
	SI_TIMER = -2,
	SI_USER = 0,
	FPE_INTDIV = 1,
	ILL_ILLOPC = 1,
	ILL_ILLOPN = 2,
	TRAP_BRKPT = 1,
	TRAP_TRACE = 2,
	SEGV_MAPERR = 1,
	SEGV_ACCERR = 2,
	BUS_ADRALN = 1,
	BUS_ADRERR = 2,
	SI_KERNEL = 128
};

#define SIGNAL_BIT(signal) BIT((signal)-1)
#define SIGNALS_UNBLOCKABLE (SIGNAL_BIT(SIGKILL) | SIGNAL_BIT(SIGSTOP))
#define SIGNALS_OF_FAULTS                                                                     \
	(SIGNAL_BIT(SIGILL) | SIGNAL_BIT(SIGTRAP) | SIGNAL_BIT(SIGBUS) | SIGNAL_BIT(SIGFPE) | \
	 SIGNAL_BIT(SIGSEGV))

#define QUEUED_SIGNAL_LIMIT 1024 /* in all processes together */

#define SIG_DFL 0
#define SIG_IGN 1

#define SA_NOCLDSTOP BIT(0)
#define SA_NOCLDWAIT BIT(1)
#define SA_ONSTACK BIT(27)
#define SA_RESTART BIT(28)
#define SA_NODEFER BIT(30)
#define SA_RESETHAND BIT(31)

/* The variable fields of siginfo_t. */
struct signal_cause {
	int code;
	uint64_t source; /* a fault address, the sender's PID, or a timer's ID */
	uint64_t value;	 /* the sender's or timer's value, or a child's status */
};

struct process;

struct queued_signal {
	struct thread *thread; /* NULL while no thread of the process can take it */
	bool for_any;	       /* it was sent to the process, so any thread may take it */
	int signal;
	struct signal_cause cause;
	struct timer *timer; /* the timer that this entry is embedded in, or NULL */
	struct list link;    /* in the process's queue, oldest first */
};

/* Neither sleeps, so an interrupt handler may call them. signal_group() returns 0 or -ESRCH. */
void signal_process(struct process *process, int signal);
int signal_group(int group, int signal);

/* Signals the current thread as a result of its own system call, as for SIGPIPE. */
void signal_caller(int signal);

/* Returns true if the current thread has a signal to handle. A long loop should then return. */
bool signal_pending(void);

/*
 * For a system call that is never restarted, after a signal woke it. This waits out a stop and
 * discards ignored signals. It returns false if no other signal is pending, in which case the
 * system call should go on waiting.
 */
bool signal_ends_syscall(void);

/* Returns true if the current thread blocks or ignores the signal. */
bool signal_is_refused(int signal);

/* For ppoll and pselect6: sets the mask until the system call returns. NULL changes nothing. */
int signal_mask_during_syscall(const uint64_t __user *from, size_t mask_bytes);
