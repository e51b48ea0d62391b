/* The signal structures as 32-bit programs see them. See kernel/syscall/compat.h. */
#pragma once

#include "kernel/proc/thread.h"
#include "kernel/syscall/compat.h"

/* A fault's address takes the place of si_pid, and a timer's ID and overruns that of both IDs. */
struct compat_siginfo {
	int32_t si_signo, si_errno, si_code, si_pid;
	uint32_t si_uid, si_value, padding[26];
};

COMPAT_LAYOUT(siginfo_layout, siginfo, compat_siginfo, FIELD(si_signo), FIELD(si_errno),
	      FIELD(si_code), FIELD(si_pid), FIELD(si_uid), FIELD(si_value))

struct compat_sigaltstack {
	uint32_t ss_sp;
	int32_t ss_flags;
	uint32_t ss_size;
};

COMPAT_LAYOUT(sigaltstack_layout, sigaltstack, compat_sigaltstack, FIELD(ss_sp), FIELD(ss_flags),
	      FIELD(ss_size))

struct compat_sigaction {
	uint32_t sa_handler, sa_flags, sa_restorer, sa_mask[2];
};

#ifdef SA_RESTORER
COMPAT_LAYOUT(sigaction_layout, sigaction, compat_sigaction, FIELD(sa_handler), FIELD(sa_flags),
	      FIELD(sa_restorer), FIELD(sa_mask))
#else
COMPAT_LAYOUT(sigaction_layout, sigaction, compat_sigaction, FIELD(sa_handler), FIELD(sa_flags),
	      FIELD(sa_mask))
#endif
