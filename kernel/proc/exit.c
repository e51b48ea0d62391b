/* Thread and process exit. */
#include "kernel/arch/cpu.h"
#include "kernel/fs/file.h"
#include "kernel/lib/log.h"
#include "kernel/mm/page_cache.h"
#include "kernel/mm/user.h"
#include "kernel/proc/core.h"
#include "kernel/proc/failure.h"
#include "kernel/proc/futex.h"
#include "kernel/proc/minicore.h"
#include "kernel/syscall/syscall.h"
#include "kernel/time/virtual.h"
#include "kernel/tty/tty.h"

#define DUMPING_CORE                                                                           \
	(SIGNALS_OF_FAULTS | SIGNAL_BIT(SIGQUIT) | SIGNAL_BIT(SIGABRT) | SIGNAL_BIT(SIGXCPU) | \
	 SIGNAL_BIT(SIGXFSZ) | SIGNAL_BIT(SIGSYS))

static void give_children_to_init(const struct process *process)
{
	list_for_each_safe(child, &processes, struct process, link) {
		if (child->parent != process)
			continue;
		child->parent = process_find(INIT_PID);
		if (child->pdeath_signal)
			signal_process(child, child->pdeath_signal);
		if (child->zombie)
			process_notify_parent(child, child->status);
	}
}

static _Noreturn void init_ended(int status)
{
	if (STATUS_SIGNAL(status))
		log_fatal("init was killed by signal %d; powering off", STATUS_SIGNAL(status));
	else
		log_info("init ended with status %d; powering off", status >> 8);
	page_cache_write_back_all();
	machine_power_off();
}

static void end_process(struct process *process)
{
	struct fs_context *fs = process->fs;
	struct file *executable = process->executable;

	process->exiting = true;
	timers_end(process);
	pending_discard(process, NULL, UINT64_MAX);
	process->fs = NULL;
	process->executable = NULL;
	process_set_mm(process, NULL);
	fs_context_destroy(fs);
	file_put(executable);
	tty_process_ended(process, STATUS_SIGNAL(process->status));
	if (process->pid == INIT_PID)
		init_ended(process->status);

	give_children_to_init(process);
	sched_account();
	current->process = NULL;
	process->zombie = true;
	process_notify_parent(process, process->status);
}

_Noreturn void thread_exit(void)
{
	struct process *process = current->process;
	const uint32_t zero = 0;

	futex_exit_robust_list();
	if (current->clear_child_tid && process->thread_count > 1 && !process->exiting &&
	    !copy_to_user(current->clear_child_tid, &zero, sizeof(zero)))
		futex_wake(current->clear_child_tid, 1);
	pending_discard(process, current, UINT64_MAX);
	virtual_note_stop();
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
			thread_kill(thread);
}

/* False if the process is ending already. */
static bool begin_exit(struct process *process, int status)
{
	if (process->exiting)
		return false;
	process->exiting = true;
	process->status = status;
	process_end_other_threads(process);
	return true;
}

_Noreturn void process_exit(int status)
{
	begin_exit(current->process, status);
	thread_exit();
}

/* If a handler has raised a fault's signal again, the original fault is recorded. */
static void note_crash(const struct siginfo *info)
{
	const struct fault *fault = &current->fault;

	if (info->si_signo == fault->signal &&
	    (info->si_code <= SI_USER || info->source == fault->address))
		failure_note_signal(fault);
	else
		failure_note_signal(
			&(struct fault){ .signal = info->si_signo,
					 .code = info->si_code,
					 .address = info->si_code > SI_USER ? info->source : 0,
					 .pc = current->frame->pc });
}

_Noreturn void process_die(struct siginfo info)
{
	struct process *process = current->process;

	if (begin_exit(process, info.si_signo) && (SIGNAL_BIT(info.si_signo) & DUMPING_CORE)) {
		note_crash(&info);
		minicore_keep(&info);
		if (!process->undumpable && core_dump(&info))
			process->status |= STATUS_CORE_DUMPED;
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
