/* socket and socketpair, which choose the protocol. */
#include "kernel/mm/user.h"
#include "kernel/proc/failure.h"
#include "kernel/proc/process.h"
#include "kernel/socket/socket.h"
#include "kernel/syscall/syscall.h"

static int create_unix(int type, int protocol, struct socket **socket)
{
	if (type == SOCK_RAW)
		type = SOCK_DGRAM;
	if (type != SOCK_DGRAM && type != SOCK_STREAM && type != SOCK_SEQPACKET)
		return -ESOCKTNOSUPPORT;
	if (protocol && protocol != AF_UNIX)
		return -EPROTONOSUPPORT;
	return socket_create(&unix_ops, AF_UNIX, type, 0, socket);
}

static int create_inet(int family, int type, int protocol, struct socket **socket)
{
	int own_protocol = type == SOCK_STREAM ? IPPROTO_TCP : IPPROTO_UDP;

	if (type != SOCK_STREAM && type != SOCK_DGRAM)
		return -ESOCKTNOSUPPORT;
	if (protocol && protocol != own_protocol)
		return -EPROTONOSUPPORT;

	int error = socket_create(type == SOCK_STREAM ? &tcp_ops : &udp_ops, family, type,
				  own_protocol, socket);

	if (!error)
		inet_init(*socket);
	return error;
}

static int create_netlink(int type, int protocol, struct socket **socket)
{
	if (type != SOCK_RAW && type != SOCK_DGRAM)
		return -ESOCKTNOSUPPORT;
	if (protocol != NETLINK_ROUTE && protocol != NETLINK_KOBJECT_UEVENT)
		return -EPROTONOSUPPORT;
	return socket_create(&netlink_ops, AF_NETLINK, SOCK_DGRAM, protocol, socket);
}

static int create_from_args(int family, unsigned type_and_flags, int protocol,
			    struct socket **socket)
{
	int type = (int)(type_and_flags & SOCK_TYPE_MASK);

	if (type_and_flags & ~(SOCK_TYPE_MASK | O_NONBLOCK | O_CLOEXEC))
		return -EINVAL;
	switch (family) {
	case AF_UNIX:
		return create_unix(type, protocol, socket);
	case AF_INET:
	case AF_INET6:
		return create_inet(family, type, protocol, socket);
	case AF_NETLINK:
		return create_netlink(type, protocol, socket);
	default:
		failure_note_socket(family);
		return -EAFNOSUPPORT;
	}
}

SYSCALL(socket, int family, unsigned type, int protocol)
{
	struct socket *socket;
	int error = create_from_args(family, type, protocol, &socket);

	if (error)
		return error;

	int fd = socket_install(socket, type & ~SOCK_TYPE_MASK);

	if (fd < 0)
		socket_destroy(socket);
	return fd;
}

SYSCALL(socketpair, int family, unsigned type, int protocol, int __user *to)
{
	int ends[2];

	if (family == AF_NETLINK || family == AF_INET || family == AF_INET6)
		return -EOPNOTSUPP;
	ends[0] = (int)sys_socket(family, type, protocol);
	ends[1] = ends[0] < 0 ? ends[0] : (int)sys_socket(family, type, protocol);

	int error = MIN(ends[1], 0);

	if (!error) {
		socket_connect_pair(socket_of(fd_peek(current_fs(), ends[0])),
				    socket_of(fd_peek(current_fs(), ends[1])));
		error = copy_to_user(to, ends, sizeof(ends));
	}
	if (error) {
		fd_close(ends[0]);
		fd_close(ends[1]);
	}
	return error;
}
