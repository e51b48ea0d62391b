#include "kernel/input/demand.h"

#include "kernel/proc/thread.h"

void input_demand_note(struct input_demand *demand, size_t position)
{
	bool is_same_position = demand->attempts && demand->position == position;

	/* A poll that blocks looks again whenever any file becomes ready. */
	if (is_same_position && demand->tid == current->tid && demand->syscall == current->syscalls)
		return;
	*demand = (struct input_demand){ demand->attempts + 1, current->tid, current->syscalls,
					 position, is_same_position };
}

bool input_is_demanded(const struct input_demand *demand, size_t position)
{
	const struct thread *thread = demand->tid ? thread_find(demand->tid) : NULL;

	return demand->position == position &&
	       (demand->is_repeated ||
		(thread && thread->sleeping && thread->syscalls == demand->syscall));
}
