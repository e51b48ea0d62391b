/* Creates processes and threads: clone, fork and vfork. */
#include "kernel/fs/file.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/random.h"
#include "kernel/lib/string.h"
#include "kernel/mm/address_space.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/proc/debug.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"
#include "kernel/time/time.h"

#define CLONE_VM BIT(8)
#define CLONE_FS BIT(9)
#define CLONE_FILES BIT(10)
#define CLONE_SIGHAND BIT(11)
#define CLONE_VFORK BIT(14)
#define CLONE_THREAD BIT(16)
#define CLONE_SYSVSEM BIT(18)
#define CLONE_SETTLS BIT(19)
#define CLONE_PARENT_SETTID BIT(20)
#define CLONE_CHILD_CLEARTID BIT(21)
#define CLONE_DETACHED BIT(22)
#define CLONE_CHILD_SETTID BIT(24)

/* A new thread must share all of these and the address space. A new process shares none of them. */
#define CLONE_SHARE_ALL (CLONE_THREAD | CLONE_FS | CLONE_FILES | CLONE_SIGHAND)
#define CLONE_KNOWN                                                                       \
	(0xff | CLONE_SHARE_ALL | CLONE_VM | CLONE_VFORK | CLONE_SYSVSEM | CLONE_SETTLS | \
	 CLONE_PARENT_SETTID | CLONE_CHILD_CLEARTID | CLONE_DETACHED | CLONE_CHILD_SETTID)

#define PID_MAX 32768

static bool id_is_used(int id)
{
	list_for_each(process, &processes, struct process, link)
		if (process->pid == id || process->pgid == id || process->sid == id)
			return true;
	return thread_find(id);
}

static int next_id(void)
{
	static int id = INIT_PID;

	do
		id = id % (PID_MAX - 1) + 1;
	while (id_is_used(id));
	return id;
}

static bool at_thread_limit(void)
{
	size_t count = 0;

	list_for_each(process, &processes, struct process, link)
		count += MAX(process->thread_count, 1);
	return count >= THREAD_LIMIT;
}

static void attach_thread(struct thread *thread, struct process *process, int id)
{
	thread->tid = id;
	thread->process = process;
	process->thread_count++;
}

static void add_process(struct process *process, int id)
{
	process->pid = id;
	process->start_ns = time_now_ns();
	list_init(&process->signal_queue);
	timers_init(process);
	list_append(&processes, &process->link);
}

int process_become_init(void)
{
	struct process *init = kmalloc(sizeof(*init));

	if (init)
		init->fs = fs_context_create(NULL);
	if (!init || !init->fs) {
		kfree(init);
		return -ENOMEM;
	}
	limits_init(init->limits);
	add_process(init, INIT_PID);
	attach_thread(current, init, INIT_PID);
	return 0;
}

static struct process *copy_process(struct process *parent, int id, uint64_t flags)
{
	struct process *child = kmalloc(sizeof(*child));

	if (!child)
		return NULL;
	if (flags & CLONE_VM) {
		child->mm = parent->mm;
		child->mm->references++;
	} else {
		child->mm = mm_create(parent->mm);
	}
	child->fs = child->mm ? fs_context_create(parent->fs) : NULL;
	if (!child->fs) {
		process_set_mm(child, NULL);
		kfree(child);
		return NULL;
	}
	child->pgid = parent->pgid;
	child->sid = parent->sid;
	child->tty = parent->tty;
	child->parent = parent;
	child->executable = file_get(parent->executable);
	child->borrows_mm = flags & CLONE_VFORK;
	child->oom_score_adj = parent->oom_score_adj;
	child->cred = parent->cred;
	child->undumpable = parent->undumpable;
	child->no_new_privileges = parent->no_new_privileges;
	memcpy(child->name, thread_name(current), sizeof(child->name));
	memcpy(child->limits, parent->limits, sizeof(child->limits));
	memcpy(child->actions, parent->actions, sizeof(child->actions));
	add_process(child, id);
	return child;
}

/* CLONE_CHILD_SETTID. This runs in the new thread, because it needs that thread's address space. */
static void set_child_tid(void *address)
{
	copy_to_user((void __force __user *)address, &current->tid, sizeof(current->tid));
}

static void wait_for_vfork(int id)
{
	struct process *child;

	while ((child = process_find(id)) && child->borrows_mm)
		if (wait_killable(&current->process->changed, NEVER))
			break;
}

static long kernel_clone(uint64_t flags, uint64_t stack, int __user *parent_tid, uint64_t fourth,
			 uint64_t fifth)
{
	uint32_t __user *child_tid =
		(void __force __user *)(CLONE_TAKES_TLS_FIRST ? fifth : fourth);
	uint64_t tls = CLONE_TAKES_TLS_FIRST ? fourth : fifth;
	struct process *process = current->process;
	bool is_thread = flags & CLONE_SHARE_ALL;
	struct thread *thread;
	int id;

	if ((flags & ~CLONE_KNOWN) || (is_thread && (~flags & (CLONE_SHARE_ALL | CLONE_VM))))
		return -EINVAL;
	if ((flags & CLONE_SETTLS) && tls >= USER_END)
		return -EPERM;
	/* A child created now would escape the pending SIGKILL. */
	if (current->pending & SIGNAL_BIT(SIGKILL))
		return -EINTR;
	if (at_thread_limit())
		return -EAGAIN;
	thread = thread_create();
	if (!thread)
		return -ENOMEM;
	id = next_id();
	if (!is_thread)
		process = copy_process(process, id, flags);
	if (!process) {
		thread_destroy(thread);
		return -ENOMEM;
	}
	attach_thread(thread, process, id);

	fpu_release();
	*thread->fpu = *current->fpu;
	*thread->frame = *current->frame;
	trap_frame_set_result(thread->frame, 0);
	if (stack)
		thread->frame->sp = stack;
	if (flags & CLONE_SETTLS)
		trap_frame_set_thread_pointer(thread->frame, tls);
	thread->blocked = current->blocked;
	random_fill(&thread->random_state, sizeof(thread->random_state));
	thread->scheduling = current->scheduling;
	if (current->scheduling.policy & SCHED_RESET_ON_FORK)
		thread->scheduling =
			(struct scheduling){ .nice = MAX(current->scheduling.nice, 0) };
	memcpy(thread->name, thread_name(current), sizeof(thread->name));
	if (!is_thread)
		thread->signal_stack = current->signal_stack;
	if (flags & CLONE_CHILD_CLEARTID)
		thread->clear_child_tid = child_tid;
	if (flags & CLONE_CHILD_SETTID) {
		thread->function = set_child_tid;
		thread->context = (void __force *)child_tid;
	}
	if (flags & CLONE_PARENT_SETTID)
		copy_to_user(parent_tid, &id, sizeof(id));
	sched_start(thread);
	if (flags & CLONE_VFORK)
		wait_for_vfork(id);
	return id;
}

SYSCALL(clone, uint64_t flags, uint64_t stack, int __user *parent_tid, uint64_t fourth,
	uint64_t fifth)
{
	long result;

	if (!(flags & CLONE_THREAD))
		debug_report(DEBUG_FORKING);
	result = kernel_clone(flags, stack, parent_tid, fourth, fifth);
	if (!(flags & CLONE_THREAD))
		debug_report(DEBUG_FORKED);
	return result;
}

SYSCALL(fork, void)
{
	return sys_clone(SIGCHLD, 0, NULL, 0, 0);
}

SYSCALL(vfork, void)
{
	return sys_clone(CLONE_VM | CLONE_VFORK | SIGCHLD, 0, NULL, 0, 0);
}
