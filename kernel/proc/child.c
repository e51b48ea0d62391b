/* How a parent learns that a child has ended, stopped or continued: SIGCHLD, wait4 and waitid. */
#include "kernel/lib/errno.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"
#include "kernel/syscall/time.h"

#define WNOHANG 1
#define WSTOPPED 2
#define WEXITED 4
#define WCONTINUED 8
#define WNOWAIT 0x01000000
#define WAIT_ANY_KIND 0xe0000000 /* choices among kinds of child that do not differ here */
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

/* What a wait has found. All zero if nothing. */
struct news {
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

static bool is_wanted(const struct process *child, int kind, int id)
{
	if (child->parent != current->process)
		return false;
	if (kind == P_PGID)
		return child->pgid == (id ? id : current->process->pgid);
	return kind == P_ALL || child->pid == id;
}

static bool has_news(const struct process *child, unsigned options)
{
	if (child->exiting)
		return child->zombie && (options & WEXITED);
	return child->status &&
	       (options & (child->status == STATUS_CONTINUED ? WCONTINUED : WSTOPPED));
}

static void take_news(struct process *child, unsigned options, struct news *news)
{
	news->status = child->status;
	news->cause = cause_of(child);
	news->usage.ru_utime = timeval_of(child->cpu_ns + child->children_cpu_ns);
	if (options & WNOWAIT)
		return;
	child->status = 0;
	if (child->zombie)
		reap(child);
}

static int wait_for_news(int kind, int id, unsigned options, struct news *news)
{
	for (;;) {
		bool any = false;
		int error;

		list_for_each(child, &processes, struct process, link) {
			if (!is_wanted(child, kind, id))
				continue;
			if (has_news(child, options)) {
				take_news(child, options, news);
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
	int kind = id > 0 ? P_PID : id == -1 ? P_ALL : P_PGID, error;
	struct news news = { 0 };

	if (options & ~(WNOHANG | WSTOPPED | WCONTINUED | WAIT_ANY_KIND))
		return -EINVAL;
	if (id == INT32_MIN)
		return -ESRCH;
	error = wait_for_news(kind, id < 0 ? -id : id, options | WEXITED, &news);
	if (error || !news.cause.source)
		return error;
	if ((status && copy_to_user(status, &news.status, sizeof(news.status))) ||
	    (usage && copy_to_user(usage, &news.usage, sizeof(news.usage))))
		return -EFAULT;
	return (long)news.cause.source;
}

SYSCALL(waitid, int kind, int id, struct siginfo __user *info_out, unsigned options,
	struct rusage __user *usage)
{
	struct news news = { 0 };
	struct siginfo info;
	int error;

	if ((options & ~(WNOHANG | WNOWAIT | WAIT_CHANGES | WAIT_ANY_KIND)) ||
	    !(options & WAIT_CHANGES) ||
	    (kind != P_ALL && !(kind == P_PID && id > 0) && !(kind == P_PGID && id >= 0)))
		return -EINVAL;
	error = wait_for_news(kind, id, options, &news);
	if (error)
		return error;
	info = (struct siginfo){ .si_signo = news.cause.source ? SIGCHLD : 0,
				 .si_code = news.cause.code,
				 .source = news.cause.source,
				 .si_value = news.cause.value };
	if ((info_out && copy_to_user(info_out, &info, sizeof(info))) ||
	    (usage && copy_to_user(usage, &news.usage, sizeof(news.usage))))
		return -EFAULT;
	return 0;
}
