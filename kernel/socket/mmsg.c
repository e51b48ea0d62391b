/* sendmmsg and recvmmsg, which repeat sendmsg and recvmsg. glibc's resolver needs the first. */
#include "kernel/mm/user.h"
#include "kernel/socket/socket.h"
#include "kernel/syscall/syscall.h"

/* A struct mmsghdr is a struct msghdr and then a 32-bit length, which is padded to a word. */
static long repeat(bool sending, int fd, char __user *entry, unsigned count, unsigned flags)
{
	size_t header_bytes = user_size(msghdr_layout());
	unsigned done = 0, each_flags = flags & ~MSG_WAITFORONE;
	long result = 0;

	for (; done < MIN(count, UIO_MAXIOV); done++, entry += header_bytes + user_word_bytes()) {
		struct msghdr __user *header = (void __user *)entry;

		result = sending ? sys_sendmsg(fd, header, each_flags)
				 : sys_recvmsg(fd, header, each_flags);
		if (result >= 0)
			result = copy_to_user(entry + header_bytes, &result, sizeof(uint32_t));
		if (result < 0)
			break;
		if (flags & MSG_WAITFORONE)
			each_flags |= MSG_DONTWAIT;
	}
	return done ? done : result;
}

SYSCALL(sendmmsg, int fd, void __user *entries, unsigned count, unsigned flags)
{
	return repeat(true, fd, entries, count, flags);
}

/* Linux looks at the timeout only after each datagram, so it ends no wait. It is ignored here. */
SYSCALL(recvmmsg, int fd, void __user *entries, unsigned count, unsigned flags)
{
	return repeat(false, fd, entries, count, flags);
}
