/* Processes: what a program's threads share. */
#pragma once

#include "kernel/lib/list.h"
#include "kernel/proc/limit.h"
#include "kernel/proc/timer.h"
#include "kernel/proc/wait.h"

#define THREAD_LIMIT 256 /* in all, counting processes that nobody has waited for */
#define INIT_PID 1
#define TASK_COMM_LEN 16
#define OOM_SCORE_ADJ_MAX 1000

struct process {
	int pid, pgid, sid;
	char name[TASK_COMM_LEN];
	struct process *parent;
	struct list link; /* in `processes` */

	struct mm *mm;		 /* these three are NULL once it has ended */
	struct fs_context *fs;	 /* descriptors, working directory, umask */
	struct file *executable; /* /proc/self/exe */
	struct tty *tty;	 /* controlling terminal: inherited, and dropped by setsid */

	size_t thread_count;
	bool borrows_mm; /* from a parent that waits in vfork */
	bool stopped, exiting;
	bool zombie; /* and not yet waited for */
	int status;  /* as wait4 gives it; for one that lives, 0 or a change not yet reported */
	struct wait_queue changed; /* a thread or a child has, or it may continue */

	int oom_score_adj; /* oom_score_adj: thousandths of memory that it counts as holding besides
			    */
	int pdeath_signal; /* what it gets when its parent ends, or 0 */
	bool undumpable, no_new_privileges;
	struct rlimit limits[RLIM_NLIMITS];

	uint64_t start_ns, cpu_ns, children_cpu_ns;
	struct timer interval_timers[INTERVAL_TIMERS];
	struct list timers;
	int next_timer_id;

	uint64_t pending; /* signals that all its threads block */
	struct sigaction actions[SIGNAL_MAX + 1];
	struct list signal_queue; /* for its threads too */
};

extern struct list processes;

/* NULL in a kernel thread. */
struct process *current_process(void);

/* NULL if there is none. */
struct process *process_find(int id);

/* The memory that it has in its page tables. */
size_t process_memory_bytes(const struct process *process);

/* Makes the current kernel thread the first process. Returns 0 or -ENOMEM. */
int process_become_init(void);

/* Replaces the current program by one given no arguments but its path. Returns 0 or an errno. */
int process_exec(const char *path, const char *const *environment);

/* Ends the current process with a status as wait4 gives it. */
_Noreturn void process_exit(int status);

/* Has the process's other threads end, which they do as soon as they run. */
void process_end_other_threads(struct process *process);

/* Reports a new `status` to its parent. */
void process_notify_parent(struct process *process, int status);

/* Gives up the process's address space for another, or for NULL. */
void process_set_mm(struct process *process, struct mm *memory);

/* Memory has run out: kills whoever counts as largest. False if that cannot help the caller. */
bool oom_kill(void);

#define STATUS_SIGNAL(status) ((status)&0x7f)
#define STATUS_EXITED(code) (((code)&0xff) << 8)
#define STATUS_STOPPED(signal) ((signal) << 8 | 0x7f)
#define STATUS_CORE_DUMPED 0x80
#define STATUS_CONTINUED 0xffff
