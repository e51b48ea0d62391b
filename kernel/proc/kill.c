/* The system calls that send signals: kill, tkill, tgkill and the sigqueue calls. */
#include "kernel/lib/errno.h"
#include "kernel/proc/signal_abi.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"

static bool is_valid(int signal)
{
	return signal >= 0 && signal <= SIGNAL_MAX;
}

static struct signal_cause from_caller(int code)
{
	const struct siginfo sender = { .si_pid = current->process->pid,
					.si_uid = current->process->cred.uid.real };

	return (struct signal_cause){ code, sender.source, 0 };
}

/* Init gets only the signals that it handles, because its death would power the machine off. */
static int send(struct process *process, struct thread *thread, int signal,
		struct signal_cause cause)
{
	if (!signal || (process->pid == INIT_PID && process->actions[signal].sa_handler == SIG_DFL))
		return 0;
	return signal_send(process, thread, signal, cause);
}

static int send_to_process(int id, int signal, struct signal_cause cause)
{
	struct process *process = process_find(id);

	return process ? send(process, NULL, signal, cause) : -ESRCH;
}

static int send_to_group(long group, int signal, struct signal_cause cause)
{
	int result = -ESRCH;

	list_for_each(process, &processes, struct process, link)
		if (process->pgid == group)
			result = send(process, NULL, signal, cause);
	return result;
}

static int send_to_others(int signal, struct signal_cause cause)
{
	int result = -ESRCH;

	list_for_each(process, &processes, struct process, link)
		if (process->pid != INIT_PID && process != current->process)
			result = send(process, NULL, signal, cause);
	return result;
}

/* A `process_id` of 0 matches any process. */
static int send_to_thread(int process_id, int id, int signal, struct signal_cause cause)
{
	struct thread *thread = thread_find(id);

	if (id <= 0 || !is_valid(signal))
		return -EINVAL;
	if (!thread || (process_id && thread->process->pid != process_id))
		return -ESRCH;
	return send(thread->process, thread, signal, cause);
}

int signal_group(int group, int signal)
{
	return send_to_group(group, signal, (struct signal_cause){ .code = SI_KERNEL });
}

SYSCALL(kill, int id, int signal)
{
	if (!is_valid(signal))
		return -EINVAL;
	if (id > 0)
		return send_to_process(id, signal, from_caller(SI_USER));
	if (id == -1)
		return send_to_others(signal, from_caller(SI_USER));
	return send_to_group(id ? -(long)id : current->process->pgid, signal, from_caller(SI_USER));
}

SYSCALL(tkill, int id, int signal)
{
	return send_to_thread(0, id, signal, from_caller(SI_TKILL));
}

SYSCALL(tgkill, int process_id, int id, int signal)
{
	return process_id > 0 ? send_to_thread(process_id, id, signal, from_caller(SI_TKILL))
			      : -EINVAL;
}

/* A thread may forge the si_code of the kernel, kill or tkill only in a signal to itself. */
static int read_cause(const struct siginfo __user *from, int id, struct signal_cause *cause)
{
	struct siginfo info;

	if (struct_from_user(&info, from, siginfo_layout()))
		return -EFAULT;
	*cause = (struct signal_cause){ info.si_code, info.source, info.si_value };
	return (info.si_code >= SI_USER || info.si_code == SI_TKILL) && id != current->tid ? -EPERM
											   : 0;
}

SYSCALL(rt_sigqueueinfo, int id, int signal, const struct siginfo __user *info)
{
	struct signal_cause cause;
	int error = is_valid(signal) ? read_cause(info, id, &cause) : -EINVAL;

	return error ? error : send_to_process(id, signal, cause);
}

SYSCALL(rt_tgsigqueueinfo, int process_id, int id, int signal, const struct siginfo __user *info)
{
	struct signal_cause cause;
	int error = process_id > 0 ? read_cause(info, id, &cause) : -EINVAL;

	return error ? error : send_to_thread(process_id, id, signal, cause);
}
