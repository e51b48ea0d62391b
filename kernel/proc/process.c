/* The process list, process IDs, process groups and sessions, and the OOM killer. */
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/mm/address_space.h"
#include "kernel/mm/page.h"
#include "kernel/proc/failure.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"

struct list processes = LIST_INIT(processes);

struct process *current_process(void)
{
	return current->process;
}

struct process *process_find(int id)
{
	list_for_each(process, &processes, struct process, link)
		if (process->pid == id)
			return process;
	return NULL;
}

size_t process_memory_bytes(const struct process *process)
{
	return process->mm ? mm_bytes(process->mm) : 0;
}

void process_set_mm(struct process *process, struct mm *memory)
{
	struct mm *old = process->mm;

	process->mm = memory;
	if (old)
		mm_put(old);
	if (process->borrows_mm)
		wake_all(&process->parent->changed);
	process->borrows_mm = false;
}

/* Returns 0 for a process that must not be killed, or whose death would free nothing. */
static size_t oom_score(const struct process *process)
{
	long bytes = (long)process_memory_bytes(process);

	if (!bytes || process->mm == process_find(INIT_PID)->mm ||
	    process->oom_score_adj == -OOM_SCORE_ADJ_MAX)
		return 0;
	bytes += process->oom_score_adj * (long)(memory_total_bytes() / OOM_SCORE_ADJ_MAX);
	return (size_t)MAX(bytes, 1);
}

bool oom_kill(void)
{
	struct process *largest = NULL;
	struct mm *mm;

	list_for_each(process, &processes, struct process, link)
		if (oom_score(process) > (largest ? oom_score(largest) : 0))
			largest = process;
	if (!largest)
		return false;

	log_info("out of memory: killed %s[%d], which had %zu KiB", largest->name, largest->pid,
		 process_memory_bytes(largest) / KIB);
	failure_note_memory(largest, process_memory_bytes(largest));
	mm = largest->mm;
	list_for_each(process, &processes, struct process, link)
		if (process->mm == mm)
			signal_process(process, SIGKILL);
	/* Free its pages now, because it may be blocked on something that the caller holds. */
	mm_discard(mm);
	return mm != active_mm;
}

static struct process *find_or_self(int id)
{
	return id ? process_find(id) : current->process;
}

static bool group_is_in_session(int group, int session)
{
	list_for_each(process, &processes, struct process, link)
		if (process->pgid == group && process->sid == session)
			return true;
	return false;
}

SYSCALL(getpid, void)
{
	return current->process->pid;
}

SYSCALL(gettid, void)
{
	return current->tid;
}

SYSCALL(getppid, void)
{
	return current->process->parent ? current->process->parent->pid : 0;
}

SYSCALL(getpgid, int id)
{
	struct process *process = find_or_self(id);

	return process ? process->pgid : -ESRCH;
}

SYSCALL(getpgrp, void)
{
	return current->process->pgid;
}

SYSCALL(getsid, int id)
{
	struct process *process = find_or_self(id);

	return process ? process->sid : -ESRCH;
}

SYSCALL(setpgid, int id, int group)
{
	struct process *self = current->process, *process = find_or_self(id);

	if (group < 0)
		return -EINVAL;
	if (!process || (process != self && process->parent != self))
		return -ESRCH;
	if (!group)
		group = process->pid;
	if (process->sid != self->sid || process->sid == process->pid ||
	    (group != process->pid && !group_is_in_session(group, self->sid)))
		return -EPERM;
	process->pgid = group;
	return 0;
}

SYSCALL(setsid, void)
{
	struct process *self = current->process;

	if (group_is_in_session(self->pid, self->sid))
		return -EPERM;
	self->sid = self->pgid = self->pid;
	self->tty = NULL;
	return self->pid;
}

SYSCALL(set_tid_address, uint32_t __user *address)
{
	current->clear_child_tid = address;
	return current->tid;
}
