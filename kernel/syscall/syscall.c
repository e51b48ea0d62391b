/* The system call dispatcher. It uses the tables that the macros in table.h build. */
#include "kernel/arch/abi.h"
#include "kernel/arch/trap.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/address_space.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/compat.h"
#include "kernel/syscall/missing.h"
#include "kernel/vdso/vdso.h"

#define ARGUMENTS 6

/* Every supported calling convention allows passing more arguments than a function takes. */
struct syscall_info {
	long (*function)(uint64_t, uint64_t, uint64_t, uint64_t, uint64_t, uint64_t);
	const char *name;
	const uint8_t *ints;
	bool is_wide;
	char registers[ARGUMENTS + 1];
};

extern const struct syscall_info syscall_table[SYSCALL_COUNT], compat_syscall_table[SYSCALL_COUNT],
	compat_private_table[COMPAT_PRIVATE_COUNT];
static const struct syscall_info no_syscall;

static const struct syscall_info *decode_native(const struct trap_frame *frame, uint64_t number,
						uint64_t *arguments)
{
	const struct syscall_info *call =
		number < SYSCALL_COUNT ? &syscall_table[number] : &no_syscall;

#pragma GCC unroll 6
	for (unsigned i = 0; i < ARGUMENTS; i++) {
		uint64_t value = trap_frame_argument(frame, i);
		/* A program may leave garbage in the high half of an int argument. */
		bool extends = CALLER_EXTENDS_INTS && call->function && (*call->ints & BIT(i));

		arguments[i] = extends ? (uint64_t)(int32_t)value : value;
	}
	return call;
}

/* table.h explains the letters in `registers`. */
static const struct syscall_info *decode_compat(const struct trap_frame *frame, uint64_t number,
						uint64_t *arguments)
{
	const struct syscall_info *call = &no_syscall;
	size_t count = 0;

	if (number < SYSCALL_COUNT)
		call = &compat_syscall_table[number];
	else if (number - COMPAT_PRIVATE_BASE < COMPAT_PRIVATE_COUNT)
		call = &compat_private_table[number - COMPAT_PRIVATE_BASE];
	for (unsigned i = 0; call->registers[i]; i++) {
		uint64_t value = (uint32_t)trap_frame_argument(frame, i);

		switch (call->registers[i]) {
		case 'u':
			arguments[count++] = value;
			break;
		case 's':
			arguments[count++] = (uint64_t)(int32_t)value;
			break;
		case 'p':
			arguments[count++] = value * PAGE_BYTES;
			break;
		case 'h':
			arguments[count - 1] |= value << 32;
			break;
		}
	}
	while (count < ARGUMENTS)
		arguments[count++] = 0;
	current->syscall_is_wide = call->is_wide;
	return call;
}

void syscall_handle(struct trap_frame *frame)
{
	uint64_t number = trap_frame_syscall_number(frame), arguments[ARGUMENTS];
	const struct syscall_info *call = HAS_COMPAT && active_mm->abi->compat
						  ? decode_compat(frame, number, arguments)
						  : decode_native(frame, number, arguments);
	long result = -ENOSYS;

	vdso_enter_kernel();
	current->syscalls++;
	if (call->function)
		result = call->function(arguments[0], arguments[1], arguments[2], arguments[3],
					arguments[4], arguments[5]);
	else
		missing_syscall(call->name, number);
	if (result == -ENOENT || result == -ENOTTY)
		missing_argument(call->name, arguments, result);
	trap_frame_set_result(frame, result);
	trap_prepare_return(frame);
}
