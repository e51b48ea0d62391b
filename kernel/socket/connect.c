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

	int error = socket->ops->listen(socket);

	if (error)
		return error;
	socket->state = LISTENING;
	socket->backlog = backlog;
	socket->peer_cred = current_ucred();
	socket->ops->listener_changed();
	return 0;
}

SYSCALL(listen, int fd, unsigned backlog)
{
	struct socket *socket;
	int error = socket_get(fd, &socket);

	return error ? error : socket_put(socket, listen(socket, backlog));
}

/* As on Linux, the accept queue holds one more connection than the backlog. */
bool socket_backlog_is_full(const struct socket *listener)
{
	return listener->accept_count > listener->backlog;
}

int socket_queue_connection(struct socket *socket, struct socket *listener)
{
	struct socket *incoming;
	int error = socket_create(listener->ops, listener->family, listener->type,
				  listener->protocol, &incoming);

	if (error)
		return error;
	socket_connect_pair(socket, incoming);
	socket->peer_cred = listener->peer_cred;
	incoming->name = listener->name;
	incoming->option_flags = listener->option_flags;
	list_append(&listener->accept_queue, &incoming->in_accept_queue);
	listener->accept_count++;
	poll_wake(&listener->source, POLLIN);
	poll_wake(&socket->source, POLLOUT);
	return 0;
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
		error = socket->ops->connect(socket, &name);
	return socket_put(socket, error);
}

static int wait_for_connection(struct socket *listener)
{
	uint64_t deadline_ns = deadline_after(listener->receive_timeout_ns);
	int error = listener->type == SOCK_DGRAM ? -EOPNOTSUPP : 0;

	while (!error && !listener->accept_count)
		error = listener->state != LISTENING || listener->read_shut
				? -EINVAL
				: socket_wait(listener, &listener->source.waiters, 0, deadline_ns);
	return error;
}

/* A connection that was reset while it waited still gives its peer's address. */
static int peer_to_user(const struct socket *incoming, void __user *to, int __user *bytes_in_out)
{
	struct socket_name name = { 0 };

	incoming->ops->get_name(incoming, true, &name);
	return name_to_user(&name, to, bytes_in_out);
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
	listener->ops->listener_changed();
	error = name ? peer_to_user(incoming, name, name_bytes) : 0;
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

void socket_shut(struct socket *socket, bool reading, bool writing)
{
	socket->read_shut |= reading;
	socket->write_shut |= writing;
	poll_wake(&socket->source, POLLHUP);
	wake_all(&socket_space_waiters);
}

SYSCALL(shutdown, int fd, unsigned how)
{
	struct socket *socket;
	int error = socket_get(fd, &socket);

	if (error)
		return error;
	if (how > SHUT_RDWR)
		return socket_put(socket, -EINVAL);
	return socket_put(socket, socket->ops->shutdown(socket, how != SHUT_WR, how != SHUT_RD));
}
