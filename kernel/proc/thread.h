/* Threads: what the scheduler runs, and what signals are delivered to. */
#pragma once

#include "kernel/arch/fpu.h"
#include "kernel/arch/trap.h"
#include "kernel/proc/process.h"

/* stack_t */
struct sigaltstack {
	uint64_t ss_sp;
	int32_t ss_flags, padding;
	uint64_t ss_size;
};

/* siginfo_t */
struct siginfo {
	int32_t si_signo, si_errno, si_code, padding;
	union {
		uint64_t source; /* see struct signal_cause */
		struct {
			int32_t si_pid;
			uint32_t si_uid;
		};
	};
	uint64_t si_value, rest[12];
};

struct fault {
	int signal, code;
	uintptr_t address, pc;
	char instruction[INSTRUCTION_TEXT_BYTES]; /* empty, except for SIGILL */
};

#define SCHED_RESET_ON_FORK 0x40000000 /* a flag in a policy */

/* The scheduling parameters that a program has set. See priority.c. */
struct scheduling {
	int policy, priority, nice;
};

struct thread {
	int tid;
	char name[TASK_COMM_LEN]; /* see thread_name() */
	struct process *process;  /* NULL in a kernel thread */
	struct list link;	  /* in `threads` */
	struct mm *loading;	  /* the new address space while exec fills it, or NULL */

	void *stack;		  /* ends in `frame` and `fpu` */
	struct trap_frame *frame; /* the program's registers */
	struct fpu_state *fpu;
	struct switch_frame *saved;
	void (*function)(void *context);
	void *context;

	struct list run_link;
	uint64_t vruntime_ns; /* the runnable thread with the least of this runs next */
	uint64_t cpu_ns;
	uint64_t syscalls; /* how many system calls it has made */
	struct scheduling scheduling;

	bool sleeping, interruptible;
	bool awaits_device; /* its deadline is then on the real clock */
	bool reads_clock;   /* it sleeps for the duration of a virtual clock reading */
	bool makes_rounds;  /* a periodic kernel timer, with no work until a program has run */
	bool awaits_idle;   /* it also wakes when programs have run and the guest goes idle */
	uint64_t slept_ns;  /* when it last fell asleep, on the virtual clock */
	struct wait_queue *queue;
	struct thread *next_waiter;
	uint64_t deadline_ns;
	uint64_t awaited_date_ns; /* what `deadline_ns` stands for in wait_until(), or 0 */
	int wake_reason;
	uint64_t patient_until_ns; /* on the real clock, or 0: see virtual_release_readers() */

	uint64_t pending, blocked;
	uint64_t awaited;   /* in sigtimedwait, and so not to be dropped as ignored */
	bool mask_borrowed; /* `blocked` goes back to `saved_mask` when the call returns */
	uint64_t saved_mask;
	bool must_restart; /* the interrupted call starts again, even without SA_RESTART */
	int debug_signal;  /* the signal for which it waits for a debugger's answer */
	struct sigaltstack signal_stack;
	struct fault fault; /* the last one, kept because a handler may raise the signal again */

	uint32_t __user *clear_child_tid;
	uintptr_t robust_list;
	uint64_t random_state;
	bool syscall_is_wide; /* see in_narrow_syscall() */
	bool kernel_pointers; /* see user_access_kernel() */
};

extern struct thread *current;
extern struct list threads;

/* The main thread has the name of its process. */
static inline char *thread_name(struct thread *thread)
{
	return thread->tid == thread->process->pid ? thread->process->name : thread->name;
}

/* Reading the virtual clock is a short sleep, but counts as work. */
static inline bool thread_is_busy(const struct thread *thread)
{
	return !thread->sleeping || thread->reads_clock;
}

/* thread.c */

/* Returns a new thread that has no process and does not run yet, or NULL if memory is short. */
struct thread *thread_create(void);
void thread_destroy(struct thread *thread);
struct thread *thread_find(int id);
_Noreturn void thread_main(void);

/* sched.c */

#define TIME_SLICE_NS (4 * NS_PER_MS)

extern bool need_resched;

bool thread_sleeps_in_real_time(const struct thread *thread);

void sched_start(struct thread *thread);
void sched_wake(struct thread *thread, int reason);
void sched_yield(void);

/* Gives up the CPU because `need_resched` is set. */
void sched_preempt(void);

/* Whether no other thread can run or waits for a device. */
bool sched_others_idle(void);

/* How long, in real time, there has been nothing to run and no device to wait for. */
uint64_t sched_idle_ns(void);

/* Runs other threads until the current one, which the caller has marked as sleeping, is woken. */
void sched_switch(void);
void sched_finish_switch(void);
_Noreturn void sched_exit(void);

/* Brings the CPU time of the current thread and its process up to date. */
void sched_account(void);

/* Handles the timer interrupt. Returns the time at which the next one is needed. */
uint64_t sched_tick(uint64_t now_ns);

/* exit.c: ends the current thread, and its process if it is the last thread. */
_Noreturn void thread_exit(void);

/* exit.c: ends the current process as the signal's default action does. */
_Noreturn void process_die(struct siginfo info);

/* pending.c */

/* Returns false if the queue is full and the sender of this real-time signal can be told so. */
bool pending_add(struct process *process, const struct queued_signal *sent);
void pending_withdraw(struct process *process, struct queued_signal *queued);

/* Redirects a queued signal to another thread, or to any if `to` is NULL. It keeps its place. */
void pending_move(struct process *process, struct queued_signal *queued, struct thread *to);
/* Drops these signals if pending for the thread, or for the whole process if `thread` is NULL. */
void pending_discard(struct process *process, struct thread *thread, uint64_t signals);

/* Takes the first of these pending signals from the current thread or its process. */
struct siginfo signal_take(uint64_t signals);

/* signal.c, deliver.c */

/* The thread's pending signals that it does not block. */
static inline uint64_t thread_signals(const struct thread *thread)
{
	return (thread->pending | thread->process->pending) & ~thread->blocked;
}

/* These send to one thread, or to the whole process if that is NULL. They return 0 or -EAGAIN. */
int signal_send(struct process *process, struct thread *thread, int signal,
		struct signal_cause cause);
int signal_queue(struct process *process, struct queued_signal sent);

/* Wakes another thread for any signal to the process that the current thread now blocks. */
void signal_pass_on(void);
/* Makes one thread exit as soon as it runs. */
void thread_kill(struct thread *thread);

/* Signals the current thread's fault, even if blocked. Returns whether a handler will run. */
bool signal_fault(struct fault fault);

bool signal_is_ignored(const struct process *process, int signal);
bool signal_stops(int signal);

/* Acts on the pending signals, and restarts or fails an interrupted system call. */
void signal_deliver(struct trap_frame *frame);
