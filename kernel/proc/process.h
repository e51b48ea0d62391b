/* Processes, as the rest of the kernel sees them. */
#pragma once

#include "kernel/lib/list.h"

#define THREAD_LIMIT 256 /* in all processes together */

struct process {
	int id, group, session;
	char name[16];
	struct process *parent;
	struct address_space *memory;
	struct fs_context *fs;	 /* descriptors, working directory, umask; NULL once it has ended */
	struct file *executable; /* /proc/self/exe */
	struct tty *tty;	 /* controlling terminal: inherited, and dropped by setsid */
	struct list link;	 /* in `processes` */
	bool ended;		 /* and not yet waited for */
};

extern struct list processes;

/* NULL in a kernel thread. */
struct process *current_process(void);

/* NULL if there is none. */
struct process *process_find(int id);
