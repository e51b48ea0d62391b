/* Unix domain sockets: how they connect, send and close. Their addresses are in unix_name.c. */
#include "kernel/proc/process.h"
#include "kernel/socket/socket.h"

/* For a datagram socket, connect only sets the default destination. */
static int connect_datagram(struct socket *socket, const struct socket_name *name)
{
	struct socket *peer = NULL;
	int error = name->address.family == AF_UNSPEC ? 0 : unix_find(socket, name, &peer);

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

static int connect_to_listener(struct socket *socket, const struct socket_name *name)
{
	uint64_t deadline_ns = deadline_after(socket->send_timeout_ns);

	for (;;) {
		struct socket *listener;
		int error = unix_find(socket, name, &listener);

		if (error)
			return error;
		if (listener->state != LISTENING || listener->read_shut)
			return -ECONNREFUSED;
		if (socket->state != UNCONNECTED)
			return socket->state == CONNECTED ? -EISCONN : -EINVAL;
		if (!socket_backlog_is_full(listener))
			return socket_queue_connection(socket, listener);
		error = socket_wait(socket, &socket_space_waiters, 0, deadline_ns);
		if (error)
			return error;
	}
}

static int unix_connect(struct socket *socket, struct socket_name *name)
{
	return socket->type == SOCK_DGRAM ? connect_datagram(socket, name)
					  : connect_to_listener(socket, name);
}

static int unix_listen(struct socket *socket)
{
	return socket->owns_name && socket->state != CONNECTED ? 0 : -EINVAL;
}

static void unix_listener_changed(void)
{
	wake_all(&socket_space_waiters);
}

static int unix_shutdown(struct socket *socket, bool reading, bool writing)
{
	bool peer_stops_reading = writing, peer_stops_writing = reading;

	socket_shut(socket, reading, writing);
	if (socket->peer && socket->type != SOCK_DGRAM)
		socket_shut(socket->peer, peer_stops_reading, peer_stops_writing);
	return 0;
}

/* The socket gets ECONNRESET if its peer was never accepted or had unread data. */
static void unix_peer_closed(struct socket *socket, const struct socket *closed)
{
	socket->peer_name = closed->name;
	if (socket->type == SOCK_DGRAM) {
		poll_wake(&socket->source, POLLOUT);
		return;
	}
	if (!closed->file || !list_empty(&closed->messages))
		socket->error = -ECONNRESET;
	socket_shut(socket, true, true);
}

/* An unbound socket's address consists of the family alone. */
static int unix_get_name(const struct socket *socket, bool of_peer, struct socket_name *name)
{
	if (of_peer)
		*name = socket->peer ? socket->peer->name : socket->peer_name;
	else
		*name = socket->name;
	name->address.family = AF_UNIX;
	name->bytes = MAX(name->bytes, FAMILY_BYTES);
	return of_peer && socket->state != CONNECTED ? -ENOTCONN : 0;
}

static int find_datagram_target(struct socket *socket, const struct socket_name *name,
				struct socket **target)
{
	int error = name->bytes ? unix_find(socket, name, target) : 0;

	if (error)
		return error;
	if (!*target) {
		error = socket->state == CONNECTED ? -ECONNREFUSED : -ENOTCONN;
		socket->state = UNCONNECTED;
		return error;
	}
	return (*target)->state == CONNECTED && (*target)->peer != socket ? -EPERM : 0;
}

static int unix_find_target(struct socket *socket, const struct socket_name *name,
			    struct socket **target)
{
	int error = 0;

	*target = socket->peer;
	if (socket->type == SOCK_DGRAM)
		error = find_datagram_target(socket, name, target);
	else if (socket->type == SOCK_STREAM && name->bytes)
		error = socket->state == CONNECTED ? -EISCONN : -EOPNOTSUPP;
	else if (socket->state != CONNECTED)
		error = -ENOTCONN;
	if (error)
		return error;
	return socket->write_shut || !*target || (*target)->read_shut ? -EPIPE : 0;
}

static ssize_t unix_send(struct socket *socket, struct socket_io *io)
{
	return socket->type == SOCK_STREAM ? socket_send_stream(socket, io)
					   : socket_send_packet(socket, io);
}

static void unix_describe(const struct socket *socket, struct socket_io *io)
{
	struct ucred credentials = io->sender;

	if (socket_has_option(socket, SO_PASSCRED))
		socket_put_control(io, SOL_SOCKET, SCM_CREDENTIALS, &credentials,
				   sizeof(credentials));
}

const struct socket_ops unix_ops = {
	.bind = unix_bind,
	.connect = unix_connect,
	.shutdown = unix_shutdown,
	.send = unix_send,
	.get_name = unix_get_name,
	.describe = unix_describe,
	.listen = unix_listen,
	.listener_changed = unix_listener_changed,
	.find_target = unix_find_target,
	.peer_closed = unix_peer_closed,
};
