/*
 * listen, connect, accept and shutdown. connect establishes a connection at once, and the server's
 * end then waits in the listener's accept queue.
 */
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
	socket->peer_pid = current_process()->pid;
	wake_all(&socket_space_waiters);
	return 0;
}

SYSCALL(listen, int fd, unsigned backlog)
{
	struct socket *socket;
	int error = socket_get(fd, &socket);

	return error ? error : socket_put(socket, listen(socket, backlog));
}

/* For a datagram socket, connect only sets the default destination. */
static int connect_datagram(struct socket *socket, const struct socket_name *name)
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
	wake_all(&socket_space_waiters);
	return 0;
}

static int queue_connection(struct socket *socket, struct socket *listener)
{
	struct socket *incoming;

	if (socket->state != UNCONNECTED)
		return socket->state == CONNECTED ? -EISCONN : -EINVAL;

	int error = socket_create(socket->family, socket->type, &incoming);

	if (error)
		return error;
	socket_connect_pair(socket, incoming);
	socket->peer_pid = listener->peer_pid;
	incoming->name = listener->name;
	incoming->option_flags = listener->option_flags;
	list_append(&listener->accept_queue, &incoming->in_accept_queue);
	listener->accept_count++;
	poll_wake(&listener->source, POLLIN);
	poll_wake(&socket->source, POLLOUT);
	return 0;
}

/* As on Linux, the accept queue holds one more connection than the backlog. */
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
		if (listener->accept_count <= listener->backlog)
			return queue_connection(socket, listener);
		error = socket_wait(socket, &socket_space_waiters, 0, deadline_ns);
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
		error = socket->type == SOCK_DGRAM ? connect_datagram(socket, &name)
						   : connect(socket, &name);
	return socket_put(socket, error);
}

static int wait_for_connection(struct socket *listener)
{
	uint64_t deadline_ns = deadline_after(listener->receive_timeout_ns);
	int error = listener->state == LISTENING ? 0 : -EINVAL;

	if (listener->type == SOCK_DGRAM)
		return -EOPNOTSUPP;
	while (!error && !listener->accept_count)
		error = listener->read_shut
				? -EINVAL
				: socket_wait(listener, &listener->source.waiters, 0, deadline_ns);
	return error;
}

static int accept(struct socket *listener, void __user *name, int __user *name_bytes,
		  unsigned flags)
{
	int error = flags & ~(O_NONBLOCK | O_CLOEXEC) ? -EINVAL : wait_for_connection(listener);

	if (error)
		return error;

	struct socket *incoming =
		list_first(&listener->accept_queue, struct socket, in_accept_queue);
	int fd = socket_install(incoming, flags);

	if (fd < 0)
		return fd;
	list_remove(&incoming->in_accept_queue);
	listener->accept_count--;
	wake_all(&socket_space_waiters);
	error = name ? socket_peer_to_user(incoming, name, name_bytes) : 0;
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
	wake_all(&socket_space_waiters);
	return socket_put(socket, 0);
}
