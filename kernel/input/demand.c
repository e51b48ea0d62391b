#include "kernel/input/demand.h"

#include "kernel/proc/thread.h"

void input_demand_note(struct input_demand *demand, size_t position)
{
	bool is_same_thread = demand->tid == current->tid;
	bool is_same_position = demand->tid && demand->position == position;

	/* A poll that blocks looks again whenever any file becomes ready. */
	if (is_same_position && is_same_thread && demand->syscall == current->syscalls)
		return;
	if (is_same_thread)
		demand->loop_cpu_ns += current->cpu_ns - demand->cpu_ns;
	demand->tid = current->tid;
	demand->syscall = current->syscalls;
	demand->cpu_ns = current->cpu_ns;
	demand->position = position;
	demand->is_repeated = is_same_position;
}

bool input_is_demanded(const struct input_demand *demand, size_t position)
{
	const struct thread *thread = demand->tid ? thread_find(demand->tid) : NULL;

	return demand->position == position &&
	       (demand->is_repeated ||
		(thread && thread->sleeping && thread->syscalls == demand->syscall));
}
