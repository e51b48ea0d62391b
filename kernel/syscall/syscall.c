/* Dispatches system calls by table.S. */
#include "kernel/arch/trap.h"
#include "kernel/lib/errno.h"
#include "kernel/syscall/missing.h"

/* The calling convention lets a function ignore arguments, and the high half of an int. */
extern const struct call {
	long (*function)(uint64_t, uint64_t, uint64_t, uint64_t, uint64_t, uint64_t);
	const char *name;
} syscall_table[SYSCALL_COUNT];

void syscall_handle(struct trap_frame *frame)
{
	static const struct call no_call;
	const struct call *call =
		frame->code < SYSCALL_COUNT ? &syscall_table[frame->code] : &no_call;
	struct registers *r = &frame->r;
	long result = -ENOSYS;

	if (call->function)
		result = call->function(r->rdi, r->rsi, r->rdx, r->r10, r->r8, r->r9);
	else
		missing_call(call->name, frame->code);
	if (result == -ENOENT || result == -ENOTTY)
		missing_argument(call->name, (const uint64_t[]){ r->rdi, r->rsi }, result);
	r->rax = (uint64_t)result;
	trap_prepare_return(frame);
}
