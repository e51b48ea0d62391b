/* How a parent learns that a child has exited, stopped or continued: SIGCHLD, wait4 and waitid. */
#include "kernel/lib/errno.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/proc/signal_abi.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"
#include "kernel/syscall/time.h"

#define WNOHANG 1
#define WSTOPPED 2
#define WEXITED 4
#define WCONTINUED 8
#define WNOWAIT 0x01000000
#define WAIT_ANY_KIND 0xe0000000 /* __WNOTHREAD, __WALL and __WCLONE, which change nothing here */
#define WAIT_CHANGES (WSTOPPED | WEXITED | WCONTINUED)

enum {
	P_ALL,
	P_PID,
	P_PGID,
};

enum {
	CLD_EXITED = 1,
	CLD_KILLED = 2,
	CLD_DUMPED = 3,
	CLD_STOPPED = 5,
	CLD_CONTINUED = 6,
};

/* The result of a wait. It is all zero if no child has changed state. */
struct wait_result {
	int status;
	struct signal_cause cause;
	struct rusage usage;
};

static void reap(struct process *process)
{
	process->parent->children_cpu_ns += process->cpu_ns + process->children_cpu_ns;
	list_remove(&process->link);
	kfree(process);
}

static struct signal_cause cause_of(const struct process *child)
{
	uint64_t id = (uint64_t)child->pid, status = (uint64_t)child->status;

	if (status == STATUS_CONTINUED)
		return (struct signal_cause){ CLD_CONTINUED, id, SIGCONT };
	if (!child->zombie || !STATUS_SIGNAL(status))
		return (struct signal_cause){ child->zombie ? CLD_EXITED : CLD_STOPPED, id,
					      status >> 8 };
	return (struct signal_cause){ status & STATUS_CORE_DUMPED ? CLD_DUMPED : CLD_KILLED, id,
				      STATUS_SIGNAL(status) };
}

void process_notify_parent(struct process *process, int status)
{
	struct process *parent = process->parent;
	const struct sigaction *action;

	process->status = status;
	if (!parent)
		return;
	action = &parent->actions[SIGCHLD];
	wake_all(&parent->changed);
	if (process->zombie || !(action->sa_flags & SA_NOCLDSTOP))
		signal_send(parent, NULL, SIGCHLD, cause_of(process));
	if (process->zombie && (action->sa_handler == SIG_IGN || (action->sa_flags & SA_NOCLDWAIT)))
		reap(process);
}

static bool matches(const struct process *child, int idtype, int id)
{
	if (child->parent != current->process)
		return false;
	if (idtype == P_PGID)
		return child->pgid == (id ? id : current->process->pgid);
	return idtype == P_ALL || child->pid == id;
}

static bool has_changed_state(const struct process *child, unsigned options)
{
	if (child->exiting)
		return child->zombie && (options & WEXITED);
	return child->status &&
	       (options & (child->status == STATUS_CONTINUED ? WCONTINUED : WSTOPPED));
}

static void collect_status(struct process *child, unsigned options, struct wait_result *result)
{
	result->status = child->status;
	result->cause = cause_of(child);
	result->usage.ru_utime = timeval_of(child->cpu_ns + child->children_cpu_ns);
	if (options & WNOWAIT)
		return;
	child->status = 0;
	if (child->zombie)
		reap(child);
}

static int wait_for_child(int idtype, int id, unsigned options, struct wait_result *result)
{
	for (;;) {
		bool any = false;
		int error;

		list_for_each(child, &processes, struct process, link) {
			if (!matches(child, idtype, id))
				continue;
			if (has_changed_state(child, options)) {
				collect_status(child, options, result);
				return 0;
			}
			any |= !child->zombie;
		}
		if (!any)
			return -ECHILD;
		if (options & WNOHANG)
			return 0;
		error = wait_on(&current->process->changed, NEVER);
		if (error)
			return error;
	}
}

SYSCALL(wait4, int id, int __user *status, unsigned options, struct rusage __user *usage)
{
	int idtype = id > 0 ? P_PID : id == -1 ? P_ALL : P_PGID, error;
	struct wait_result result = { 0 };

	if (options & ~(WNOHANG | WSTOPPED | WCONTINUED | WAIT_ANY_KIND))
		return -EINVAL;
	if (id == INT32_MIN)
		return -ESRCH;
	error = wait_for_child(idtype, id < 0 ? -id : id, options | WEXITED, &result);
	if (error || !result.cause.source)
		return error;
	if ((status && copy_to_user(status, &result.status, sizeof(result.status))) ||
	    (usage && struct_to_user(usage, &result.usage, rusage_layout())))
		return -EFAULT;
	return (long)result.cause.source;
}

SYSCALL(waitid, int idtype, int id, struct siginfo __user *info_out, unsigned options,
	struct rusage __user *usage)
{
	struct wait_result result = { 0 };
	struct siginfo info;
	int error;

	if ((options & ~(WNOHANG | WNOWAIT | WAIT_CHANGES | WAIT_ANY_KIND)) ||
	    !(options & WAIT_CHANGES) ||
	    (idtype != P_ALL && !(idtype == P_PID && id > 0) && !(idtype == P_PGID && id >= 0)))
		return -EINVAL;
	error = wait_for_child(idtype, id, options, &result);
	if (error)
		return error;
	info = (struct siginfo){ .si_signo = result.cause.source ? SIGCHLD : 0,
				 .si_code = result.cause.code,
				 .source = result.cause.source,
				 .si_value = result.cause.value };
	if ((info_out && struct_to_user(info_out, &info, siginfo_layout())) ||
	    (usage && struct_to_user(usage, &result.usage, rusage_layout())))
		return -EFAULT;
	return 0;
}
