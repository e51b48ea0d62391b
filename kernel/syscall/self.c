/* The system calls by which a program sets itself up: its user, name and thread pointer. */
#include "kernel/arch/cpu.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/user.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"

#define ARCH_SET_FS 0x1002
#define ARCH_GET_FS 0x1003
#define PR_SET_NAME 15
#define PR_GET_NAME 16

/* There is one user, root, in one group. */
#define ROOT_ONLY(kind)                 \
	SYSCALL(get##kind, void)        \
	{                               \
		return 0;               \
	}                               \
	SYSCALL(gete##kind, void)       \
	{                               \
		return 0;               \
	}                               \
	SYSCALL(set##kind, unsigned id) \
	{                               \
		return id ? -EPERM : 0; \
	}

ROOT_ONLY(uid)
ROOT_ONLY(gid)

SYSCALL(getgroups, int count)
{
	return count < 0 ? -EINVAL : 0;
}

SYSCALL(arch_prctl, int code, uint64_t address)
{
	if (code == ARCH_GET_FS)
		return copy_to_user((void __force __user *)address, &current->fs_base,
				    sizeof(address));
	if (code != ARCH_SET_FS)
		return -EINVAL;
	if (address >= USER_END)
		return -EPERM;
	current->fs_base = address;
	msr_write(MSR_FS_BASE, address);
	return 0;
}

SYSCALL(prctl, int option, char __user *text)
{
	struct process *process = current->process;
	char name[sizeof(process->name)] = "";

	if (option == PR_GET_NAME)
		return copy_to_user(text, process->name, sizeof(name));
	if (option != PR_SET_NAME)
		return -EINVAL;
	if (copy_string_from_user(name, text, sizeof(name) - 1) == -EFAULT)
		return -EFAULT;
	if (current->id == process->id)
		memcpy(process->name, name, sizeof(name));
	return 0;
}

/* glibc tries these at each start, and does without: the log need not mention them. */

SYSCALL(set_robust_list, void)
{
	return -ENOSYS;
}
