/* Threads: what the scheduler runs, and what signals are delivered to. */
#pragma once

#include "kernel/arch/fpu.h"
#include "kernel/arch/trap.h"
#include "kernel/proc/process.h"

/* As sigaltstack takes it. */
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
};

#define SCHED_RESET_ON_FORK 0x40000000 /* a flag in a policy */

/* What a program has asked for: see priority.c. */
struct scheduling {
	int policy, priority, nice;
};

struct thread {
	int tid;
	char name[TASK_COMM_LEN]; /* see thread_name() */
	struct process *process;  /* NULL in a kernel thread */
	struct list link;	  /* in `threads` */
	struct mm *loading;	  /* what it runs in while exec fills that, or NULL */

	void *stack;		  /* ends in `frame` and `fpu` */
	struct trap_frame *frame; /* the program's registers */
	struct fpu_state *fpu;
	struct switch_frame *saved;
	void (*function)(void *context);
	void *context;

	struct list run_link;
	uint64_t vruntime_ns; /* of those ready to run, the one with the least goes next */
	uint64_t cpu_ns;
	struct scheduling scheduling;

	bool sleeping, interruptible;
	bool awaits_device; /* and so its deadline is on the real clock */
	bool reads_clock;   /* which under the virtual one is a sleep */
	bool makes_rounds;  /* it has news only after a program has run */
	bool awaits_idle;   /* its deadline comes early once programs have run, and all sleep */
	uint64_t slept_ns;  /* when it last fell asleep, on the virtual clock */
	struct wait_queue *queue;
	struct thread *next_waiter;
	uint64_t deadline_ns;
	int wake_reason;
	uint64_t patient_until_ns; /* on the real clock, or 0: see virtual_watch_readers() */

	uint64_t pending, blocked;
	uint64_t awaited;   /* in sigtimedwait, and so not to be dropped as ignored */
	bool mask_borrowed; /* `blocked` goes back to `saved_mask` when the call returns */
	uint64_t saved_mask;
	bool must_restart; /* the interrupted call starts again, even without SA_RESTART */
	struct sigaltstack signal_stack;
	struct fault fault; /* its last, as a handler may send the signal again to die of it */

	uint32_t __user *clear_child_tid;
	uintptr_t robust_list;
	uint64_t random_state;
	bool syscall_is_wide; /* see in_narrow_syscall() */
	bool kernel_pointers; /* see user_access_kernel() */
};

extern struct thread *current;
extern struct list threads;

/* The first thread's name is that of the process. */
static inline char *thread_name(struct thread *thread)
{
	return thread->tid == thread->process->pid ? thread->process->name : thread->name;
}

/* thread.c */

/* A thread in no process that does not run yet, or NULL. */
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

/* Whether no other thread can run or waits for a device. */
bool sched_others_idle(void);

/* How long, in real time, there has been nothing to run and no device to wait for. */
uint64_t sched_idle_ns(void);

/* Runs other threads until the current one, which the caller has marked as sleeping, is woken. */
void sched_switch(void);
void sched_finish_switch(void);
_Noreturn void sched_exit(void);

/* Brings the current thread's and process's processor time up to date. */
void sched_account(void);

/* The timer's interrupt. Returns when it is next needed. */
uint64_t sched_tick(uint64_t now_ns);

/* exit.c: ends the current thread, and with the last one its process. */
_Noreturn void thread_exit(void);

/* exit.c: ends the current process as the signal's default action does. */
_Noreturn void process_die(struct siginfo info);

/* pending.c */

/* False if a real-time signal finds the queue full, and its sender can be told. */
bool pending_add(struct process *process, const struct queued_signal *sent);
void pending_withdraw(struct process *process, struct queued_signal *queued);

/* To another thread, or for NULL to any. It keeps its place in the queue. */
void pending_move(struct process *process, struct queued_signal *queued, struct thread *to);
/* Drops what is pending for one thread, or for NULL what waits for any. */
void pending_discard(struct process *process, struct thread *thread, uint64_t signals);

/* Takes the first of these pending signals from the current thread or its process. */
struct siginfo signal_take(uint64_t signals);

/* signal.c, deliver.c */

/* The signals that it would take now. */
static inline uint64_t thread_signals(const struct thread *thread)
{
	return (thread->pending | thread->process->pending) & ~thread->blocked;
}

/* To one thread, or for NULL to any that does not block it. They return 0 or -EAGAIN. */
int signal_send(struct process *process, struct thread *thread, int signal,
		struct signal_cause cause);
int signal_queue(struct process *process, struct queued_signal sent);

/* Gives other threads the process's signals that the current one was chosen for, but now blocks. */
void signal_pass_on(void);
/* Has one thread end, as soon as it runs. */
void thread_kill(struct thread *thread);

/* For the current thread's own fault, which cannot be refused. True if a handler will run. */
bool signal_fault(struct fault fault);

bool signal_is_ignored(const struct process *process, int signal);
bool signal_stops(int signal);

/* Acts on the pending signals, and settles an interrupted system call. */
void signal_deliver(struct trap_frame *frame);
