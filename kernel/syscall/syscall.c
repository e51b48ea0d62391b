/* The system call dispatcher. It uses the table that the macros in table.h build. */
#include "kernel/arch/abi.h"
#include "kernel/arch/trap.h"
#include "kernel/lib/errno.h"
#include "kernel/syscall/missing.h"

/* Every supported calling convention allows passing more arguments than a function takes. */
extern const struct syscall_info {
	long (*function)(uint64_t, uint64_t, uint64_t, uint64_t, uint64_t, uint64_t);
	const char *name;
	const uint8_t *ints;
} syscall_table[SYSCALL_COUNT];

/* A program may leave garbage in the high half of an int argument. */
static uint64_t argument(const struct trap_frame *frame, const struct syscall_info *call,
			 unsigned index)
{
	uint64_t value = trap_frame_argument(frame, index);

	return CALLER_EXTENDS_INTS && (*call->ints & BIT(index)) ? (uint64_t)(int32_t)value : value;
}

void syscall_handle(struct trap_frame *frame)
{
	static const struct syscall_info no_syscall;
	uint64_t number = trap_frame_syscall_number(frame);
	const struct syscall_info *call =
		number < SYSCALL_COUNT ? &syscall_table[number] : &no_syscall;
	long result = -ENOSYS;

	if (call->function)
		result = call->function(argument(frame, call, 0), argument(frame, call, 1),
					argument(frame, call, 2), argument(frame, call, 3),
					argument(frame, call, 4), argument(frame, call, 5));
	else
		missing_syscall(call->name, number);
	if (result == -ENOENT || result == -ENOTTY) {
		const uint64_t arguments[] = { trap_frame_argument(frame, 0),
					       trap_frame_argument(frame, 1) };

		missing_argument(call->name, arguments, result);
	}
	trap_frame_set_result(frame, result);
	trap_prepare_return(frame);
}
