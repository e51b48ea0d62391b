/*
 * TCP on the loopback. A connection is a pair of sockets that write into each other's queues, as
 * with Unix sockets. This file adds what programs see of TCP: a connect that reports its result
 * later, and the difference between an orderly close and a reset.
 */
#include "kernel/proc/failure.h"
#include "kernel/proc/process.h"
#include "kernel/socket/socket.h"

enum {
	TCP_ESTABLISHED = 1,
	TCP_SYN_SENT,
	TCP_FIN_WAIT2 = 5,
	TCP_CLOSE = 7,
	TCP_CLOSE_WAIT,
	TCP_LISTEN = 10,
};

uint8_t tcp_state(const struct socket *socket)
{
	if (socket->state == LISTENING)
		return TCP_LISTEN;
	if (socket->state == CONNECTING)
		return TCP_SYN_SENT;
	if (socket->state != CONNECTED)
		return TCP_CLOSE;
	if (socket->inet.peer_has_finished)
		return socket->write_shut ? TCP_CLOSE : TCP_CLOSE_WAIT;
	return socket->write_shut ? TCP_FIN_WAIT2 : TCP_ESTABLISHED;
}

/* The effect of an RST. Data that has already arrived can still be read. */
static void reset(struct socket *socket)
{
	if (tcp_state(socket) == TCP_CLOSE)
		return;
	if (socket->state == CONNECTING)
		socket->error = -ECONNREFUSED;
	else
		socket->error = socket->inet.peer_has_finished ? -EPIPE : -ECONNRESET;
	socket->state = RESET;
	socket_shut(socket, true, true);
}

/* The effect of a FIN. */
static void finish(struct socket *socket)
{
	socket->inet.peer_has_finished = true;
	socket_shut(socket, true, false);
}

static void tcp_peer_closed(struct socket *socket, const struct socket *closed)
{
	bool is_abort = closed->linger.l_onoff && !closed->linger.l_linger;

	if (is_abort || !closed->file || !list_empty(&closed->messages))
		reset(socket);
	else
		finish(socket);
}

/* It is no failure if a client of "localhost" tries ::1 before its server on 127.0.0.1. */
static void note_refusal(uint16_t port)
{
	list_for_each(socket, &sockets, struct socket, link)
		if (socket->state == LISTENING && socket->inet.local.port == port)
			return;
	failure_note_refused(port);
}

/* Completes or refuses the connection, unless the listener's accept queue is full. */
static void try_to_connect(struct socket *socket)
{
	const struct inet_sock *inet = &socket->inet;
	struct socket *listener = inet_find(IPPROTO_TCP, &inet->local, &inet->remote);

	if (!listener) {
		note_refusal(inet->remote.port);
		reset(socket);
		return;
	}
	if (socket_backlog_is_full(listener))
		return;

	int error = socket_queue_connection(socket, listener);

	if (error) {
		reset(socket);
		socket->error = error;
		return;
	}

	struct socket *incoming = socket->peer;

	incoming->inet = listener->inet;
	incoming->inet.bound.port = 0;
	incoming->inet.local = inet->remote;
	incoming->inet.remote = inet->local;
	incoming->linger = listener->linger;
	incoming->send_buffer_bytes = listener->send_buffer_bytes;
	incoming->receive_buffer_bytes = listener->receive_buffer_bytes;
	incoming->send_timeout_ns = listener->send_timeout_ns;
	incoming->receive_timeout_ns = listener->receive_timeout_ns;
}

static void tcp_listener_changed(void)
{
	list_for_each(socket, &sockets, struct socket, link)
		if (socket->state == CONNECTING)
			try_to_connect(socket);
}

/* Aborts whatever the socket is doing, after which it can connect or listen again. May sleep. */
static void disconnect(struct socket *socket)
{
	mutex_lock(&socket->reading);
	queue_clear(socket);
	mutex_unlock(&socket->reading);

	bool was_listening = socket->state == LISTENING;

	if (socket->peer) {
		socket->peer->peer = NULL;
		reset(socket->peer);
		socket->peer = NULL;
	}
	socket_drop_accept_queue(socket);
	inet_disconnect(socket);
	socket_shut(socket, true, true);
	socket->read_shut = socket->write_shut = false;
	socket->inet.connect_is_pending = socket->inet.peer_has_finished = false;
	if (was_listening)
		tcp_listener_changed();
}

static int wait_while_connecting(struct socket *socket, unsigned flags)
{
	uint64_t deadline_ns = deadline_after(socket->send_timeout_ns);
	int error = 0;

	while (!error && socket->state == CONNECTING)
		error = socket_wait(socket, &socket->source.waiters, flags, deadline_ns);
	return error;
}

static int start_connecting(struct socket *socket, const struct socket_name *name)
{
	struct endpoint source, destination;
	int error = socket->state == UNCONNECTED ? inet_route(socket, name, &source, &destination)
						 : -EISCONN;

	if (error == -ENETUNREACH && !endpoint_is_loopback(&destination))
		failure_note_unreachable(destination.address, destination.port);
	if (error)
		return error;
	socket->inet.local = source;
	socket->inet.remote = destination;
	socket->inet.connect_is_pending = true;
	socket->error = 0;
	socket->state = CONNECTING;
	try_to_connect(socket);
	return 0;
}

/*
 * As on Linux, a non-blocking connect gives EINPROGRESS even if the result is known already. The
 * program learns the result from SO_ERROR, or from another connect.
 */
static int tcp_connect(struct socket *socket, struct socket_name *name)
{
	bool is_first_call = !socket->inet.connect_is_pending;

	if (name->address.family == AF_UNSPEC) {
		disconnect(socket);
		return 0;
	}

	int error = is_first_call ? start_connecting(socket, name) : 0;

	if (error)
		return error;
	if (is_first_call && socket->file->flags & O_NONBLOCK)
		return -EINPROGRESS;
	error = wait_while_connecting(socket, 0);
	if (error == -EAGAIN)
		return is_first_call ? -EINPROGRESS : -EALREADY;
	if (error)
		return error;
	socket->inet.connect_is_pending = false;
	if (socket->state == CONNECTED)
		return 0;
	error = socket_take_error(socket);
	disconnect(socket);
	return error ? error : -ECONNABORTED;
}

/* With SO_REUSEADDR, two sockets can bind to one port, but only one of them can listen. */
static int tcp_listen(struct socket *socket)
{
	if (socket->state != UNCONNECTED && socket->state != LISTENING)
		return -EINVAL;
	inet_autobind(socket);
	return inet_is_in_use(socket, &socket->inet.local) ? -EADDRINUSE : 0;
}

/* The peer does not notice when a socket stops reading, and what it sends still arrives. */
static int tcp_shutdown(struct socket *socket, bool reading, bool writing)
{
	if (tcp_state(socket) == TCP_CLOSE)
		return -ENOTCONN;
	if (socket->state == CONNECTED) {
		socket_shut(socket, reading, writing);
		if (writing && socket->peer)
			finish(socket->peer);
	} else if (reading || socket->state == CONNECTING) {
		disconnect(socket);
	}
	return 0;
}

static int tcp_find_target(struct socket *socket, const struct socket_name *name,
			   struct socket **target)
{
	*target = socket->peer;
	return *target && !socket->write_shut ? 0 : -EPIPE;
}

static ssize_t tcp_send(struct socket *socket, struct socket_io *io)
{
	ssize_t result =
		io->flags & MSG_FASTOPEN ? -EOPNOTSUPP : wait_while_connecting(socket, io->flags);

	if (result)
		return result;
	/* The first write after the peer has shut both directions succeeds, and causes a reset. */
	if (tcp_state(socket) == TCP_CLOSE_WAIT && (!socket->peer || socket->peer->read_shut)) {
		if (!io->data->left_bytes)
			return 0;
		if (socket->peer)
			reset(socket->peer);
		reset(socket);
		return (ssize_t)io->data->left_bytes;
	}
	result = socket_send_stream(socket, io);
	return result == -EPIPE && socket->error ? socket_take_error(socket) : result;
}

static int tcp_get_name(const struct socket *socket, bool of_peer, struct socket_name *name)
{
	inet_name(socket, of_peer ? &socket->inet.remote : &socket->inet.local, name);
	return of_peer && (socket->state != CONNECTED || tcp_state(socket) == TCP_CLOSE) ? -ENOTCONN
											 : 0;
}

const struct socket_ops tcp_ops = {
	.bind = inet_bind,
	.connect = tcp_connect,
	.shutdown = tcp_shutdown,
	.send = tcp_send,
	.get_name = tcp_get_name,
	.listen = tcp_listen,
	.listener_changed = tcp_listener_changed,
	.find_target = tcp_find_target,
	.peer_closed = tcp_peer_closed,
};
