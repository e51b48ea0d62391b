/* Processes: the state that a program's threads share. */
#pragma once

#include "kernel/lib/list.h"
#include "kernel/proc/cred.h"
#include "kernel/proc/limit.h"
#include "kernel/proc/timer.h"
#include "kernel/proc/wait.h"

#define THREAD_LIMIT 256 /* system-wide, including zombies */
#define INIT_PID 1
#define TASK_COMM_LEN 16
#define OOM_SCORE_ADJ_MAX 1000

struct process {
	int pid, pgid, sid;
	char name[TASK_COMM_LEN];
	struct process *parent;
	struct list link; /* in `processes` */

	struct mm *mm;		 /* this and the next two are NULL after exit */
	struct fs_context *fs;	 /* descriptors, working directory, umask */
	struct file *executable; /* /proc/self/exe */
	struct tty *tty;	 /* the controlling terminal; inherited, and dropped by setsid */

	size_t thread_count;
	bool borrows_mm; /* uses the mm of a parent that waits in vfork */
	bool stopped, exiting;
	bool traced; /* see debug.h */
	bool zombie; /* has exited, but has not been waited for */
	int status;  /* the wait status; while alive, 0 or an unreported stop or continue */
	struct wait_queue changed; /* woken by a change in a thread or child, and by SIGCONT */

	int oom_score_adj; /* thousandths of all memory to add to its OOM score */
	int pdeath_signal; /* the signal that it gets when its parent exits, or 0 */
	bool undumpable, no_new_privileges, keeps_capabilities;
	struct cred cred;
	struct rlimit limits[RLIM_NLIMITS];

	uint64_t start_ns, cpu_ns, children_cpu_ns;
	struct timer interval_timers[INTERVAL_TIMERS];
	struct list timers;
	int next_timer_id;

	uint64_t pending; /* signals that are pending because all its threads block them */
	struct sigaction actions[SIGNAL_MAX + 1];
	struct list signal_queue; /* includes the signals for its threads */
};

extern struct list processes;

/* Returns NULL in a kernel thread. */
struct process *current_process(void);

/* Returns NULL if there is no such process. */
struct process *process_find(int id);

/* Returns the process's resident memory: the size of what its page tables map. */
size_t process_memory_bytes(const struct process *process);

/* Turns the current kernel thread into init. Returns 0 or -ENOMEM. */
int process_become_init(void);

/* Executes a program whose only argument is its path. Returns 0 or an errno. */
int process_exec(const char *path, const char *const *environment);

/* Exits the current process. `status` is a wait status. */
_Noreturn void process_exit(int status);

/* Tells the process's other threads to exit, which they do when they next run. */
void process_end_other_threads(struct process *process);

/* Reports a new wait status to the process's parent. */
void process_notify_parent(struct process *process, int status);

/* Replaces the process's address space. `memory` may be NULL. */
void process_set_mm(struct process *process, struct mm *memory);

/*
 * The OOM killer: kills the process with the highest score. Returns false if there is none, or if
 * it shares the caller's address space.
 */
bool oom_kill(void);

#define STATUS_SIGNAL(status) ((status)&0x7f)
#define STATUS_EXITED(code) (((code)&0xff) << 8)
#define STATUS_STOPPED(signal) ((signal) << 8 | 0x7f)
#define STATUS_CORE_DUMPED 0x80
#define STATUS_CONTINUED 0xffff
