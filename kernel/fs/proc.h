/* The attributes in /proc/PID. Their context is the id of a process or of one of its threads. */
#pragma once

#include "kernel/fs/kernfs.h"

/* The first PROC_THREAD_FILES of them are in /proc/PID/task/ID too. */
extern const struct attribute proc_process_files[];
extern const size_t proc_process_file_count;

#define PROC_THREAD_FILES 3

/* Returns the process with this process or thread id, or NULL if it has ended. */
struct process *proc_living_process(long id);
