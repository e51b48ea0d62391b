/*
 * /proc/debugger. A halted process runs no instruction of its program, because its threads wait on
 * their way back to user mode. Their system calls go on undisturbed. Breakpoints and stepping are
 * the debugger's own work, and it reads the registers from /proc/PID/minicore.
 *
 * `status` has a line "EVENT TID", and then "TID IS_IN_SYSCALL" for each thread. `control` takes
 * these commands, with decimal numbers:
 *
 *	traceme			trace the caller; only one process at a time can be traced
 *	halt, detach
 *	resume TID		run that thread alone, or all threads if it is 0
 *	pass MASK		deliver these signals without halting
 *	deliver TID SIGNAL	let through the signal that has halted a thread, or send another
 *	peek ADDRESS BYTES	choose what the file `memory` gives, up to a page
 *	poke ADDRESS BYTES VALUE
 *	register TID N VALUE	set the Nth 64-bit word of a thread's elf_gregset_t
 *	fpu TID N VALUE		the same for its floating-point registers
 */
#include "kernel/proc/debug.h"

#include "kernel/arch/core.h"
#include "kernel/fs/kernfs.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/parse.h"
#include "kernel/lib/string.h"
#include "kernel/mm/address_space.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"

#define ARGUMENTS 3
#define DELIVERED (-1) /* a thread's `debug_signal`, once the debugger has let it through */

static struct debugger {
	int pid;
	int event, event_tid; /* the event is 0 while the process runs */
	int only_tid;	      /* if not 0, the other threads stay halted */
	uint64_t passed;      /* the signals that are delivered without an event */
	uintptr_t peek_address;
	size_t peek_bytes;
} debugger;

static struct wait_queue resumed;

/* Returns NULL if no living process is traced. */
static struct process *debuggee(void)
{
	struct process *process = process_find(debugger.pid);

	return process && process->traced && process->mm ? process : NULL;
}

static struct thread *debuggee_thread(uint64_t tid)
{
	struct thread *thread = thread_find((int)tid);

	return thread && thread->process == debuggee() ? thread : NULL;
}

static bool holds_current(void)
{
	return current->process->traced &&
	       (debugger.event || (debugger.only_tid && debugger.only_tid != current->tid));
}

void debug_wait(void)
{
	uint64_t blocked = current->blocked;

	current->blocked = ~SIGNAL_BIT(SIGKILL);
	while (holds_current() && !wait_on(&resumed, NEVER))
		;
	current->blocked = blocked;
}

void debug_report(int event)
{
	debug_wait(); /* another thread's event comes first */
	if (!current->process->traced || (current->pending & SIGNAL_BIT(SIGKILL)))
		return;
	debugger.event = event;
	debugger.event_tid = current->tid;
	debug_wait();
}

bool debug_report_signal(int signal)
{
	if (!current->process->traced || signal == SIGKILL ||
	    (debugger.passed & SIGNAL_BIT(signal)))
		return true;
	current->debug_signal = signal;
	debug_report(signal);

	bool is_delivered = current->debug_signal == DELIVERED;

	current->debug_signal = 0;
	return is_delivered;
}

/* Code is written as a program would do it: by making it writable, which gives a private copy. */
static int write_forced(struct mm *mm, uintptr_t address, const void *data, size_t bytes)
{
	const struct vma *vma = mm_find_vma(mm, address);

	if (!vma || vma->start > address)
		return -EFAULT;

	uintptr_t start = vma->start, end = vma->end;
	unsigned protection = vma->backing.protection;
	bool is_forced = !(protection & PROT_WRITE) && !vma->backing.shared;
	int error = is_forced ? mm_protect(mm, start, end, protection | PROT_WRITE) : 0;

	if (error)
		return error;
	error = copy_to_user((void __force __user *)address, data, bytes);
	return (is_forced ? mm_protect(mm, start, end, protection) : 0) ?: error;
}

/* The caller borrows the address space, so that pages which are not resident are faulted in. */
static int access_memory(uintptr_t address, void *data, size_t bytes, bool is_write)
{
	struct mm *mm = debuggee() ? debuggee()->mm : NULL;
	int error;

	if (!mm)
		return -ESRCH;
	mm->references++;
	current->loading = mm;
	mm_activate(mm);
	error = is_write ? write_forced(mm, address, data, bytes)
			 : copy_from_user(data, (const void __force __user *)address, bytes);
	current->loading = NULL;
	mm_activate(current->process->mm);
	mm_put(mm);
	return error;
}

static int halt(const uint64_t *unused)
{
	if (!debugger.event) {
		debugger.event = DEBUG_HALTED;
		debugger.event_tid = debugger.only_tid ?: debugger.pid;
	}
	return 0;
}

static int resume(const uint64_t *tid)
{
	debugger.event = 0;
	debugger.only_tid = (int)*tid;
	wake_all(&resumed);
	return 0;
}

static int detach(const uint64_t *unused)
{
	debuggee()->traced = false;
	wake_all(&resumed);
	return 0;
}

static int pass(const uint64_t *signals)
{
	debugger.passed = *signals;
	return 0;
}

static int peek(const uint64_t *numbers)
{
	if (numbers[1] > PAGE_BYTES)
		return -EINVAL;
	debugger.peek_address = numbers[0];
	debugger.peek_bytes = numbers[1];
	return 0;
}

static int poke(const uint64_t *numbers)
{
	uint64_t value = numbers[2];

	return numbers[1] > sizeof(value) ? -EINVAL
					  : access_memory(numbers[0], &value, numbers[1], true);
}

static int deliver(const uint64_t *numbers)
{
	struct thread *thread = debuggee_thread(numbers[0]);

	if (!thread || !numbers[1] || numbers[1] > SIGNAL_MAX)
		return thread ? -EINVAL : -ESRCH;
	if (thread->debug_signal != (int)numbers[1])
		return signal_send(thread->process, thread, (int)numbers[1],
				   (struct signal_cause){ .code = SI_USER });
	thread->debug_signal = DELIVERED;
	return 0;
}

static int set_register(const uint64_t *numbers)
{
	struct thread *thread = debuggee_thread(numbers[0]);
	struct elf_gregset set;

	if (!thread || numbers[1] >= sizeof(set) / sizeof(uint64_t))
		return thread ? -EINVAL : -ESRCH;
	set = elf_gregset_of(thread);
	memcpy((char *)&set + numbers[1] * sizeof(uint64_t), &numbers[2], sizeof(uint64_t));
	elf_gregset_apply(thread, &set);
	return 0;
}

static int set_fpu(const uint64_t *numbers)
{
	struct thread *thread = debuggee_thread(numbers[0]);

	if (!thread)
		return -ESRCH;
	fpu_release();
	return fpu_set_word(thread->fpu, numbers[1], numbers[2]) ? 0 : -EINVAL;
}

static const struct {
	const char *name;
	size_t count;
	int (*run)(const uint64_t *numbers);
} commands[] = {
	{ "halt", 0, halt },	   { "resume", 1, resume },
	{ "detach", 0, detach },   { "pass", 1, pass },
	{ "peek", 2, peek },	   { "poke", 3, poke },
	{ "deliver", 2, deliver }, { "register", 3, set_register },
	{ "fpu", 3, set_fpu },
};

static bool match(struct scanner in, const char *name, uint64_t *numbers, size_t count)
{
	if (!scan_literal(&in, name))
		return false;
	for (size_t i = 0; i < count; i++) {
		scan_blanks(&in);
		if (!scan_number(&in, UINT64_MAX, &numbers[i]))
			return false;
	}
	return scan_finished(in);
}

static int trace_caller(void)
{
	if (debuggee() || current->process->pid == INIT_PID)
		return -EBUSY;
	debugger = (struct debugger){ .pid = current->process->pid };
	current->process->traced = true;
	return 0;
}

static int store_control(void *context, const char *text, size_t bytes)
{
	struct scanner in = scan_start(text, bytes);
	uint64_t numbers[ARGUMENTS];

	if (match(in, "traceme", NULL, 0))
		return trace_caller();
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		if (match(in, commands[i].name, numbers, commands[i].count))
			return debuggee() ? commands[i].run(numbers) : -ESRCH;
	return -EINVAL;
}

/* Whether the thread's system call has yet to give its result, or to start again. */
static bool is_in_syscall(const struct thread *thread)
{
	return trap_frame_is_syscall(thread->frame) &&
	       (thread->queue != &resumed || trap_frame_result(thread->frame) == -ERESTARTSYS);
}

static int show_status(void *context, struct text *text)
{
	const struct process *process = debuggee();

	if (!process)
		return 0;
	text_printf(text, "%d %d\n", debugger.event, debugger.event_tid);
	list_for_each(thread, &threads, struct thread, link)
		if (thread->process == process)
			text_printf(text, "%d %d\n", thread->tid, is_in_syscall(thread));
	return 0;
}

static int show_memory(void *context, struct text *text)
{
	size_t bytes = debugger.peek_bytes;
	void *data = kmalloc(PAGE_BYTES);
	int error = data ? access_memory(debugger.peek_address, data, bytes, false) : -ENOMEM;

	if (!error)
		text_append(text, data, bytes);
	kfree(data);
	return error;
}

static void debug_init(void)
{
	static const struct attribute files[] = {
		{ .name = "control", .store = store_control },
		{ .name = "status", .show = show_status },
		{ .name = "memory", .show = show_memory },
	};

	ASSERT(!kernfs_add_attributes("/proc/debugger", files, ARRAY_SIZE(files), NULL));
}
INITCALL(INIT_SUBSYSTEM, debug_init);
