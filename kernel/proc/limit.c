/*
 * getrlimit, setrlimit and prlimit64. Many scripts and programs fail if they cannot set a limit, so
 * a process stores what it sets and its children inherit that. Only the kernel's fixed limits are
 * enforced.
 */
#include "kernel/fs/file.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/user.h"
#include "kernel/proc/load.h"
#include "kernel/proc/process.h"
#include "kernel/syscall/compat.h"
#include "kernel/syscall/syscall.h"

enum {
	RLIMIT_STACK = 3,
	RLIMIT_CORE = 4,
	RLIMIT_NPROC = 6,
	RLIMIT_NOFILE = 7,
	RLIMIT_SIGPENDING = 11,
};

#define RLIM_INFINITY UINT64_MAX
#define COMPAT_RLIM_INFINITY UINT32_MAX

struct compat_rlimit {
	uint32_t rlim_cur, rlim_max;
};

static uint64_t widen(uint32_t limit)
{
	return limit == COMPAT_RLIM_INFINITY ? RLIM_INFINITY : limit;
}

/* These two need more than a table of fields, because infinity has another value in 32 bits. */
static int rlimit_from_user(struct rlimit *limit, const void __user *from)
{
	struct compat_rlimit narrow;

	if (!in_narrow_syscall())
		return copy_from_user(limit, from, sizeof(*limit));
	if (copy_from_user(&narrow, from, sizeof(narrow)))
		return -EFAULT;
	*limit = (struct rlimit){ widen(narrow.rlim_cur), widen(narrow.rlim_max) };
	return 0;
}

static int rlimit_to_user(void __user *to, struct rlimit limit)
{
	const struct compat_rlimit narrow = { MIN(limit.rlim_cur, COMPAT_RLIM_INFINITY),
					      MIN(limit.rlim_max, COMPAT_RLIM_INFINITY) };

	return in_narrow_syscall() ? copy_to_user(to, &narrow, sizeof(narrow))
				   : copy_to_user(to, &limit, sizeof(limit));
}

void limits_init(struct rlimit limits[RLIM_NLIMITS])
{
	for (size_t i = 0; i < RLIM_NLIMITS; i++)
		limits[i] = (struct rlimit){ RLIM_INFINITY, RLIM_INFINITY };
	limits[RLIMIT_CORE].rlim_cur = 0;
	limits[RLIMIT_STACK] = (struct rlimit){ STACK_LIMIT_BYTES, STACK_LIMIT_BYTES };
	limits[RLIMIT_NPROC] = (struct rlimit){ THREAD_LIMIT, THREAD_LIMIT };
	limits[RLIMIT_NOFILE] = (struct rlimit){ FD_LIMIT, FD_LIMIT };
	limits[RLIMIT_SIGPENDING] = (struct rlimit){ QUEUED_SIGNAL_LIMIT, QUEUED_SIGNAL_LIMIT };
}

/* A hard limit cannot be raised above the kernel's fixed limit. */
static int check(unsigned resource, struct rlimit wanted)
{
	struct rlimit kernel_limits[RLIM_NLIMITS];

	limits_init(kernel_limits);
	if (wanted.rlim_cur > wanted.rlim_max)
		return -EINVAL;
	return wanted.rlim_max > kernel_limits[resource].rlim_max ? -EPERM : 0;
}

SYSCALL(prlimit64, int id, unsigned resource, const struct rlimit __user *from,
	struct rlimit __user *old_out)
{
	struct rlimit wanted, old;
	struct process *process;
	int error = resource < RLIM_NLIMITS ? 0 : -EINVAL;

	if (!error && from)
		error = rlimit_from_user(&wanted, from) ? -EFAULT : check(resource, wanted);
	if (error)
		return error;
	process = id ? process_find(id) : current_process();
	if (!process)
		return -ESRCH;
	old = process->limits[resource];
	if (from)
		process->limits[resource] = wanted;
	return old_out ? rlimit_to_user(old_out, old) : 0;
}

SYSCALL(getrlimit, unsigned resource, struct rlimit __user *out)
{
	return out ? sys_prlimit64(0, resource, NULL, out) : -EFAULT;
}

SYSCALL(setrlimit, unsigned resource, const struct rlimit __user *wanted)
{
	return wanted ? sys_prlimit64(0, resource, wanted, NULL) : -EFAULT;
}
