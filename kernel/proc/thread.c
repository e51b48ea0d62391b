/* Creates and frees threads and their kernel stacks. */
#include "kernel/proc/thread.h"

#include "kernel/lib/errno.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/vmap.h"

#define STACK_BYTES (16 * KIB)

struct list threads = LIST_INIT(threads);

struct thread *thread_create(void)
{
	struct thread *thread = kmalloc(sizeof(*thread));

	if (!thread)
		return NULL;
	thread->stack = vmap_alloc(STACK_BYTES);
	if (!thread->stack) {
		kfree(thread);
		return NULL;
	}
	thread->fpu = (struct fpu_state *)(thread->stack + STACK_BYTES) - 1;
	thread->frame = (struct trap_frame *)thread->fpu - 1;
	thread->saved = (struct switch_frame *)thread->frame - 1;
	thread->saved->resume = thread_entry;
	list_append(&threads, &thread->link);
	return thread;
}

void thread_destroy(struct thread *thread)
{
	if (fpu_owner == thread->fpu)
		fpu_owner = NULL;
	list_remove(&thread->link);
	vmap_free(thread->stack);
	kfree(thread);
}

struct thread *thread_find(int id)
{
	list_for_each(thread, &threads, struct thread, link)
		if (thread->process && thread->tid == id)
			return thread;
	return NULL;
}

/* Every thread starts here. If it belongs to a process afterwards, it continues in user mode. */
_Noreturn void thread_main(void)
{
	sched_finish_switch();
	if (current->function)
		current->function(current->context);
	if (!current->process)
		sched_exit();
	trap_prepare_return(current->frame);
	trap_return(current->frame);
}

int kernel_thread_start(void (*function)(void *context), void *context)
{
	struct thread *thread = thread_create();

	if (!thread)
		return -ENOMEM;
	thread->function = function;
	thread->context = context;
	sched_start(thread);
	return 0;
}
