/* signalfd: a file from which a thread reads its own pending signals. */
#include "kernel/event/signalfd.h"

#include "kernel/fs/context.h"
#include "kernel/fs/poll.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/proc/thread.h"
#include "kernel/syscall/syscall.h"

struct signalfd_siginfo {
	uint32_t ssi_signo;
	int32_t ssi_errno, ssi_code;
	uint32_t ssi_pid, ssi_uid;
	int32_t ssi_fd;
	uint32_t ssi_tid, ssi_band, ssi_overrun, ssi_trapno;
	int32_t ssi_status, ssi_int;
	uint64_t ssi_ptr, rest[9];
};

static struct poll_source all_signals;
static size_t file_count;

void signalfd_wake(void)
{
	if (file_count)
		poll_wake(&all_signals, POLLIN);
}

static uint64_t readable_signals(const struct file *file)
{
	const uint64_t *mask = file->context;

	return (current->pending | current->process->pending) & *mask;
}

static struct signalfd_siginfo take_record(uint64_t signals)
{
	struct siginfo info = signal_take(signals);
	bool timer = info.si_code == SI_TIMER,
	     child = info.si_signo == SIGCHLD && info.si_code > SI_USER;

	return (struct signalfd_siginfo){ .ssi_signo = info.si_signo,
					  .ssi_code = info.si_code,
					  .ssi_pid = timer ? 0 : (uint32_t)info.source,
					  .ssi_uid = timer ? 0 : info.si_uid,
					  .ssi_tid = timer ? (uint32_t)info.source : 0,
					  .ssi_overrun = timer ? (uint32_t)(info.source >> 32) : 0,
					  .ssi_status = child ? (int32_t)info.si_value : 0,
					  .ssi_int = child ? 0 : (int32_t)info.si_value,
					  .ssi_ptr = child ? 0 : info.si_value };
}

static ssize_t signals_read(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	struct signalfd_siginfo record;
	int error = bytes < sizeof(record) ? -EINVAL : 0;
	size_t done = 0;

	while (!error && !readable_signals(file))
		error = poll_wait_for(file, NEVER);
	while (!error && bytes - done >= sizeof(record) && readable_signals(file)) {
		record = take_record(readable_signals(file));
		error = copy_to_user((char __user *)to + done, &record, sizeof(record));
		done += error ? 0 : sizeof(record);
	}
	return done ? (ssize_t)done : error;
}

static unsigned signals_poll(struct file *file)
{
	return readable_signals(file) ? POLLIN : 0;
}

static void signals_release(struct file *file)
{
	file_count--;
	kfree(file->context);
}

static const struct file_ops signals_ops = {
	.release = signals_release,
	.read = signals_read,
	.poll = signals_poll,
	.stream = true,
};

static int create(uint64_t mask, unsigned flags)
{
	uint64_t *context = kmalloc(sizeof(mask));

	if (!context)
		return -ENOMEM;
	*context = mask;
	file_count++;
	return fd_create(&signals_ops, context, &all_signals, O_RDWR | flags);
}

SYSCALL(signalfd4, int fd, const uint64_t __user *from, size_t mask_bytes, unsigned flags)
{
	uint64_t mask;

	if (mask_bytes != sizeof(mask) || flags & ~(O_CLOEXEC | O_NONBLOCK))
		return -EINVAL;
	if (copy_from_user(&mask, from, sizeof(mask)))
		return -EFAULT;
	mask &= ~SIGNALS_UNBLOCKABLE;
	if (fd == -1)
		return create(mask, flags);

	const struct file *file = fd_peek(current_fs(), fd);

	if (!file)
		return -EBADF;
	if (file->ops != &signals_ops)
		return -EINVAL;
	*(uint64_t *)file->context = mask;
	signalfd_wake();
	return fd;
}

SYSCALL(signalfd, int fd, const uint64_t __user *from, size_t mask_bytes)
{
	return sys_signalfd4(fd, from, mask_bytes, 0);
}
