/* Dispatches system calls by table.S. */
#include "kernel/arch/trap.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/proc/thread.h"

/* The calling convention lets a function ignore arguments, and the high half of an int. */
extern const struct call {
	long (*function)(uint64_t, uint64_t, uint64_t, uint64_t, uint64_t, uint64_t);
	const char *name;
} syscall_table[SYSCALL_COUNT];

/* One line for each call, and one for all the numbers that are none. */
static long missing(uint64_t number)
{
	static bool logged[SYSCALL_COUNT + 1];
	const char *name = number < SYSCALL_COUNT ? syscall_table[number].name : NULL;
	bool *once = &logged[name ? number : SYSCALL_COUNT];

	if (!*once)
		log_info("%s: no system call %s (%lu)", current->process->name,
			 name ? name : "has this number", number);
	*once = true;
	return -ENOSYS;
}

void syscall_handle(struct trap_frame *frame)
{
	struct registers *r = &frame->r;
	uint64_t number = frame->code;

	if (number < SYSCALL_COUNT && syscall_table[number].function)
		r->rax = (uint64_t)syscall_table[number].function(r->rdi, r->rsi, r->rdx, r->r10,
								  r->r8, r->r9);
	else
		r->rax = (uint64_t)missing(number);
	trap_prepare_return(frame);
}
