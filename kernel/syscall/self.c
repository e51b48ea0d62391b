/* The prctl system call. */
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/user.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"

enum {
	PR_SET_PDEATHSIG = 1,
	PR_GET_PDEATHSIG = 2,
	PR_GET_DUMPABLE = 3,
	PR_SET_DUMPABLE = 4,
	PR_GET_KEEPCAPS = 7,
	PR_SET_KEEPCAPS = 8,
	PR_SET_NAME = 15,
	PR_GET_NAME = 16,
	PR_SET_NO_NEW_PRIVS = 38,
	PR_GET_NO_NEW_PRIVS = 39,
};

static int set_name(const char __user *text)
{
	char name[TASK_COMM_LEN] = "";

	if (copy_string_from_user(name, text, sizeof(name) - 1) == -EFAULT)
		return -EFAULT;
	memcpy(thread_name(current), name, sizeof(name));
	return 0;
}

SYSCALL(prctl, int option, uint64_t value)
{
	struct process *process = current->process;
	void __user *pointer = (void __force __user *)value;

	switch (option) {
	case PR_SET_PDEATHSIG:
		if (value > SIGNAL_MAX)
			return -EINVAL;
		process->pdeath_signal = (int)value;
		return 0;
	case PR_GET_PDEATHSIG:
		return copy_to_user(pointer, &process->pdeath_signal, sizeof(int));
	case PR_SET_DUMPABLE:
		if (value > 1)
			return -EINVAL;
		process->undumpable = !value;
		return 0;
	case PR_GET_DUMPABLE:
		return !process->undumpable;
	case PR_SET_KEEPCAPS:
		if (value > 1)
			return -EINVAL;
		process->keeps_capabilities = value;
		return 0;
	case PR_GET_KEEPCAPS:
		return process->keeps_capabilities;
	case PR_SET_NAME:
		return set_name(pointer);
	case PR_GET_NAME:
		return copy_to_user(pointer, thread_name(current), TASK_COMM_LEN);
	case PR_SET_NO_NEW_PRIVS:
		if (value != 1)
			return -EINVAL;
		process->no_new_privileges = true;
		return 0;
	case PR_GET_NO_NEW_PRIVS:
		return process->no_new_privileges;
	default:
		return -EINVAL;
	}
}
