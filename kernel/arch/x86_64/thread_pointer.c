/* The arch_prctl system call, which sets and gets a thread's TLS pointer (the FS base). */
#include "kernel/lib/errno.h"
#include "kernel/mm/user.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"

#define ARCH_SET_FS 0x1002
#define ARCH_GET_FS 0x1003

SYSCALL(arch_prctl, int code, uint64_t address)
{
	struct trap_frame *frame = current->frame;

	if (code == ARCH_GET_FS)
		return copy_to_user((void __force __user *)address, &frame->fs_base,
				    sizeof(address));
	if (code != ARCH_SET_FS)
		return -EINVAL;
	if (address >= USER_END)
		return -EPERM;
	trap_frame_set_thread_pointer(frame, address);
	trap_frame_make_current(frame);
	return 0;
}
