/* Making connections, and shutting them. One is whole at once, and waits to be accepted. */
#include "kernel/proc/process.h"
#include "kernel/socket/socket.h"
#include "kernel/syscall/syscall.h"

enum {
	SHUT_RD,
	SHUT_WR,
	SHUT_RDWR,
};

static int listen(struct socket *socket, unsigned backlog)
{
	if (socket->type == SOCK_DGRAM)
		return -EOPNOTSUPP;
	if (!socket->owns_name || socket->state == CONNECTED)
		return -EINVAL;
	socket->state = LISTENING;
	socket->backlog = backlog;
	socket->peer_process = current_process()->pid;
	wake_all(&socket_room);
	return 0;
}

SYSCALL(listen, int fd, unsigned backlog)
{
	struct socket *socket;
	int error = socket_get(fd, &socket);

	return error ? error : socket_put(socket, listen(socket, backlog));
}

/* A datagram socket only notes where to send. */
static int choose_peer(struct socket *socket, const struct socket_name *name)
{
	struct socket *peer = NULL;
	int error = name->address.family == AF_UNSPEC ? 0 : socket_find(socket, name, &peer);

	if (error)
		return error;
	if (peer && peer->state == CONNECTED && peer->peer != socket)
		return -EPERM;
	socket->peer = peer;
	socket->state = peer ? CONNECTED : UNCONNECTED;
	poll_wake(&socket->source, POLLOUT);
	wake_all(&socket_room);
	return 0;
}

static int arrive(struct socket *socket, struct socket *listener)
{
	struct socket *arrival;

	if (socket->state != UNCONNECTED)
		return socket->state == CONNECTED ? -EISCONN : -EINVAL;

	int error = socket_create(socket->family, socket->type, &arrival);

	if (error)
		return error;
	socket_join(socket, arrival);
	socket->peer_process = listener->peer_process;
	arrival->name = listener->name;
	arrival->switches = listener->switches;
	list_append(&listener->arrivals, &arrival->in_arrivals);
	listener->arrival_count++;
	poll_wake(&listener->source, POLLIN);
	poll_wake(&socket->source, POLLOUT);
	return 0;
}

/* As on Linux, one more connection may wait than the backlog says. */
static int connect(struct socket *socket, const struct socket_name *name)
{
	uint64_t deadline_ns = deadline_after(socket->send_timeout_ns);

	for (;;) {
		struct socket *listener;
		int error = socket_find(socket, name, &listener);

		if (error)
			return error;
		if (listener->state != LISTENING || listener->read_shut)
			return -ECONNREFUSED;
		if (listener->arrival_count <= listener->backlog)
			return arrive(socket, listener);
		error = socket_wait(socket, &socket_room, 0, deadline_ns);
		if (error)
			return error;
	}
}

SYSCALL(connect, int fd, const void __user *from, int bytes)
{
	struct socket_name name;
	struct socket *socket;
	int error = socket_get(fd, &socket);

	if (error)
		return error;
	error = name_from_user(&name, from, bytes);
	if (!error)
		error = socket->type == SOCK_DGRAM ? choose_peer(socket, &name)
						   : connect(socket, &name);
	return socket_put(socket, error);
}

static int wait_for_arrival(struct socket *listener)
{
	uint64_t deadline_ns = deadline_after(listener->receive_timeout_ns);
	int error = listener->state == LISTENING ? 0 : -EINVAL;

	if (listener->type == SOCK_DGRAM)
		return -EOPNOTSUPP;
	while (!error && !listener->arrival_count)
		error = listener->read_shut
				? -EINVAL
				: socket_wait(listener, &listener->source.waiters, 0, deadline_ns);
	return error;
}

static int accept(struct socket *listener, void __user *name, int __user *name_bytes,
		  unsigned flags)
{
	int error = flags & ~(O_NONBLOCK | O_CLOEXEC) ? -EINVAL : wait_for_arrival(listener);

	if (error)
		return error;

	struct socket *arrival = list_first(&listener->arrivals, struct socket, in_arrivals);
	int fd = socket_install(arrival, flags);

	if (fd < 0)
		return fd;
	list_remove(&arrival->in_arrivals);
	listener->arrival_count--;
	wake_all(&socket_room);
	error = name ? socket_show_peer(arrival, name, name_bytes) : 0;
	if (error)
		fd_close(fd);
	return error ? error : fd;
}

SYSCALL(accept4, int fd, void __user *name, int __user *name_bytes, unsigned flags)
{
	struct socket *socket;
	int error = socket_get(fd, &socket);

	return error ? error : socket_put(socket, accept(socket, name, name_bytes, flags));
}

SYSCALL(accept, int fd, void __user *name, int __user *name_bytes)
{
	return sys_accept4(fd, name, name_bytes, 0);
}

static void shut(struct socket *socket, bool reading, bool writing)
{
	socket->read_shut |= reading;
	socket->write_shut |= writing;
	poll_wake(&socket->source, POLLHUP);
}

SYSCALL(shutdown, int fd, unsigned how)
{
	struct socket *socket;
	int error = socket_get(fd, &socket);

	if (error)
		return error;
	if (how > SHUT_RDWR)
		return socket_put(socket, -EINVAL);
	shut(socket, how != SHUT_WR, how != SHUT_RD);
	if (socket->peer && socket->type != SOCK_DGRAM)
		shut(socket->peer, how != SHUT_RD, how != SHUT_WR);
	wake_all(&socket_room);
	return socket_put(socket, 0);
}
