/* The end of threads and processes, and waiting for it. */
#include "kernel/arch/acpi.h"
#include "kernel/fs/file.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"
#include "kernel/syscall/time.h"
#include "kernel/tty/tty.h"

#define WNOHANG 1
#define WUNTRACED 2
#define WCONTINUED 8
#define WAIT_ANY_KIND 0xe0000000 /* choices among kinds of child that do not differ here */

#define STATUS_SIGNAL(status) ((status)&0x7f)

enum {
	CLD_EXITED = 1,
	CLD_KILLED = 2,
	CLD_STOPPED = 5,
	CLD_CONTINUED = 6
};

static void reap(struct process *process)
{
	process->parent->children_cpu_ns += process->cpu_ns + process->children_cpu_ns;
	list_remove(&process->link);
	kfree(process);
}

static int child_code(const struct process *child)
{
	if (child->ended)
		return STATUS_SIGNAL(child->status) ? CLD_KILLED : CLD_EXITED;
	return child->status == STATUS_CONTINUED ? CLD_CONTINUED : CLD_STOPPED;
}

void process_notify_parent(struct process *process, int status)
{
	struct process *parent = process->parent;
	const struct signal_action *action;

	process->status = status;
	if (!parent)
		return;
	action = &parent->actions[SIGCHLD];
	wake_all(&parent->changed);
	if (process->ended || !(action->flags & SA_NOCLDSTOP))
		signal_send(parent, NULL, SIGCHLD,
			    (struct signal_cause){ child_code(process), (uint64_t)process->id });
	if (process->ended && (action->handler == SIG_IGN || (action->flags & SA_NOCLDWAIT)))
		reap(process);
}

static void give_children_to_init(const struct process *process)
{
	list_for_each_safe(child, &processes, struct process, link) {
		if (child->parent != process)
			continue;
		child->parent = process_find(INIT_ID);
		if (child->ended)
			process_notify_parent(child, child->status);
	}
}

static _Noreturn void init_ended(int status)
{
	if (STATUS_SIGNAL(status))
		log_fatal("init was killed by signal %d; powering off", STATUS_SIGNAL(status));
	else
		log_info("init ended with status %d; powering off", status >> 8);
	acpi_power_off();
}

static void end_process(struct process *process)
{
	struct fs_context *fs = process->fs;
	struct file *executable = process->executable;

	process->ending = true;
	process->alarm_ns = 0;
	process->fs = NULL;
	process->executable = NULL;
	process_set_memory(process, NULL);
	fs_context_destroy(fs);
	file_put(executable);
	tty_process_ended(process, STATUS_SIGNAL(process->status));
	if (process->id == INIT_ID)
		init_ended(process->status);

	give_children_to_init(process);
	sched_account();
	current->process = NULL;
	process->ended = true;
	process_notify_parent(process, process->status);
}

_Noreturn void thread_exit(void)
{
	struct process *process = current->process;
	const uint32_t zero = 0;

	if (current->clear_at_exit && process->thread_count > 1 && !process->ending &&
	    !copy_to_user(current->clear_at_exit, &zero, sizeof(zero)))
		futex_wake(current->clear_at_exit, 1);
	if (--process->thread_count)
		wake_all(&process->changed);
	else
		end_process(process);
	sched_exit();
}

void process_end_other_threads(struct process *process)
{
	list_for_each(thread, &threads, struct thread, link)
		if (thread->process == process && thread != current)
			signal_thread(thread, SIGKILL);
}

_Noreturn void process_exit(int status)
{
	struct process *process = current->process;

	if (!process->ending) {
		process->ending = true;
		process->status = status;
		process_end_other_threads(process);
	}
	thread_exit();
}

SYSCALL(exit_group, int code)
{
	process_exit(STATUS_EXITED(code));
}

SYSCALL(exit, int code)
{
	if (current->process->thread_count == 1)
		process_exit(STATUS_EXITED(code));
	thread_exit();
}

static bool is_wanted(const struct process *child, int id)
{
	if (child->parent != current->process)
		return false;
	if (id > 0)
		return child->id == id;
	return id == -1 || (id ? -child->group == id : child->group == current->process->group);
}

static bool has_news(const struct process *child, unsigned options)
{
	if (child->ending)
		return child->ended;
	return child->status &&
	       (options & (child->status == STATUS_CONTINUED ? WCONTINUED : WUNTRACED));
}

static long report(struct process *child, int __user *status_out, struct rusage __user *usage_out)
{
	struct rusage usage = { .user = timeval_of(child->cpu_ns + child->children_cpu_ns) };
	int id = child->id, status = child->status;

	child->status = 0;
	if (child->ended)
		reap(child);
	if ((status_out && copy_to_user(status_out, &status, sizeof(status))) ||
	    (usage_out && copy_to_user(usage_out, &usage, sizeof(usage))))
		return -EFAULT;
	return id;
}

SYSCALL(wait4, int id, int __user *status, unsigned options, struct rusage __user *usage)
{
	if (options & ~(WNOHANG | WUNTRACED | WCONTINUED | WAIT_ANY_KIND))
		return -EINVAL;
	for (;;) {
		bool any = false;
		int error;

		list_for_each(child, &processes, struct process, link) {
			if (!is_wanted(child, id))
				continue;
			if (has_news(child, options))
				return report(child, status, usage);
			any = true;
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
