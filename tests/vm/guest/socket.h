/* Helpers for sockets, for test programs that run in the guest and on the host. */
#pragma once

#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

#include "tests/vm/guest/check.h"

#define SCM_MAX_FD 253

struct pair {
	int near, far;
};

struct name {
	struct sockaddr_un address;
	socklen_t bytes;
};

/* Expands to the address and length arguments of bind or connect. */
#define NAME(name) (const struct sockaddr *)&(name).address, (name).bytes

static inline void say(int fd, const char *text)
{
	CHECK_EQ(write(fd, text, strlen(text)), strlen(text));
}

static inline void hear(int fd, const char *text)
{
	char buffer[100];

	CHECK_EQ(read(fd, buffer, sizeof(buffer)), strlen(text));
	CHECK(!memcmp(buffer, text, strlen(text)));
}

static inline int waiting_bytes(int fd)
{
	int bytes;

	CHECK_OK(ioctl(fd, FIONREAD, &bytes));
	return bytes;
}

static inline struct pair pair_of(int type)
{
	int ends[2];

	CHECK_OK(socketpair(AF_UNIX, type, 0, ends));
	return (struct pair){ ends[0], ends[1] };
}

static inline struct name path_name(const char *path)
{
	struct name name = { .address.sun_family = AF_UNIX };

	name.bytes = sizeof(sa_family_t) + 1 + sprintf(name.address.sun_path, "%s", path);
	return name;
}

static inline int bound_to(struct name name, int type)
{
	int fd = CHECK_OK(socket(AF_UNIX, type, 0));

	CHECK_OK(bind(fd, NAME(name)));
	return fd;
}

static inline int connected_to(struct name name, int type)
{
	int fd = CHECK_OK(socket(AF_UNIX, type, 0));

	CHECK_OK(connect(fd, NAME(name)));
	return fd;
}

/* Sends one byte with the descriptors. It bypasses musl's sendmsg, which allows fewer of them. */
static inline ssize_t send_rights(int socket, const int *fds, size_t count)
{
	struct {
		struct cmsghdr header;
		int fds[SCM_MAX_FD + 1];
	} control = { .header = { .cmsg_len = CMSG_LEN(count * sizeof(int)),
				  .cmsg_level = SOL_SOCKET,
				  .cmsg_type = SCM_RIGHTS } };
	struct msghdr message = { .msg_iov = &(struct iovec){ "r", 1 },
				  .msg_iovlen = 1,
				  .msg_control = &control,
				  .msg_controllen = CMSG_SPACE(count * sizeof(int)) };

	memcpy(control.fds, fds, count * sizeof(int));
	return syscall(SYS_sendmsg, socket, &message, 0);
}
