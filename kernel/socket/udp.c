/* UDP on the loopback. A sender never waits: a datagram that finds its queue full is dropped. */
#include "kernel/lib/string.h"
#include "kernel/socket/loopback.h"
#include "kernel/socket/socket.h"

#define MAX_IPV4_DATAGRAM_BYTES 65507
#define MAX_IPV6_DATAGRAM_BYTES 65527
#define IPV6_PKTINFO 50

/* A queued datagram carries this as its name, since the receiver's family decides the real one. */
struct route {
	struct endpoint source, destination;
};

struct in_pktinfo {
	int32_t ipi_ifindex;
	uint8_t ipi_spec_dst[4], ipi_addr[4];
};

struct in6_pktinfo {
	uint8_t ipi6_addr[16];
	int32_t ipi6_ifindex;
};

static int udp_connect(struct socket *socket, struct socket_name *name)
{
	struct route route;

	if (name->address.family == AF_UNSPEC) {
		inet_disconnect(socket);
		return 0;
	}

	int error = inet_route(socket, name, &route.source, &route.destination);

	if (error)
		return error;
	socket->inet.local = route.source;
	socket->inet.remote = route.destination;
	socket->state = CONNECTED;
	return 0;
}

/* This takes effect even when it fails, and programs use that to wake a blocked reader. */
static int udp_shutdown(struct socket *socket, bool reading, bool writing)
{
	socket_shut(socket, reading, writing);
	return socket->state == CONNECTED ? 0 : -ENOTCONN;
}

static int find_route(struct socket *socket, const struct socket_name *name, struct route *route)
{
	if (!name->bytes) {
		*route = (struct route){ socket->inet.local, socket->inet.remote };
		return socket->state == CONNECTED ? 0 : -EDESTADDRREQ;
	}

	int error = inet_route(socket, name, &route->source, &route->destination);

	return error || route->destination.port ? error : -EINVAL;
}

/* Only a connected socket learns that nobody has the port, and only at its next system call. */
static void deliver(struct socket *socket, const struct route *route, struct message *message)
{
	struct socket *target = inet_find(IPPROTO_UDP, &route->source, &route->destination);

	if (target && queue_has_space(target)) {
		queue_add(target, message);
		return;
	}
	message_free(message);
	if (!target && socket->state == CONNECTED &&
	    endpoints_are_equal(&route->destination, &socket->inet.remote)) {
		socket->error = -ECONNREFUSED;
		poll_wake(&socket->source, POLLERR);
	}
}

static ssize_t udp_send(struct socket *socket, struct socket_io *io)
{
	size_t bytes = io->data->left_bytes;
	struct route route;
	int error = find_route(socket, &io->name, &route);

	if (error)
		return error;
	if (bytes > (endpoint_is_ipv4(&route.destination) ? MAX_IPV4_DATAGRAM_BYTES
							  : MAX_IPV6_DATAGRAM_BYTES))
		return -EMSGSIZE;
	if (socket->error)
		return socket_take_error(socket);
	if (socket->write_shut)
		return -EPIPE;
	memcpy(&io->name.address, &route, sizeof(route));
	io->name.bytes = sizeof(route);

	struct message *message = message_create(bytes, &io->name);

	if (!message)
		return -ENOBUFS;
	if (iov_iter_read(io->data, message->data, bytes)) {
		message_free(message);
		return -EFAULT;
	}
	deliver(socket, &route, message);
	return (ssize_t)bytes;
}

static void udp_describe(const struct socket *socket, struct socket_io *io)
{
	struct route route;

	memcpy(&route, &io->name.address, sizeof(route));
	inet_name(socket, &route.source, &io->name);
	if (inet_has_option(socket, IPPROTO_IPV6, IPV6_RECVPKTINFO)) {
		struct in6_pktinfo info = { .ipi6_ifindex = LOOPBACK_INDEX };

		memcpy(info.ipi6_addr, route.destination.address, sizeof(info.ipi6_addr));
		socket_put_control(io, IPPROTO_IPV6, IPV6_PKTINFO, &info, sizeof(info));
	}
	if (inet_has_option(socket, IPPROTO_IP, IP_PKTINFO) && endpoint_is_ipv4(&route.source)) {
		struct in_pktinfo info = { .ipi_ifindex = LOOPBACK_INDEX };

		memcpy(info.ipi_addr, route.destination.address + IPV4_OFFSET,
		       sizeof(info.ipi_addr));
		memcpy(info.ipi_spec_dst, info.ipi_addr, sizeof(info.ipi_addr));
		socket_put_control(io, IPPROTO_IP, IP_PKTINFO, &info, sizeof(info));
	}
}

static int udp_get_name(const struct socket *socket, bool of_peer, struct socket_name *name)
{
	inet_name(socket, of_peer ? &socket->inet.remote : &socket->inet.local, name);
	return of_peer && socket->state != CONNECTED ? -ENOTCONN : 0;
}

const struct socket_ops udp_ops = {
	.bind = inet_bind,
	.connect = udp_connect,
	.shutdown = udp_shutdown,
	.send = udp_send,
	.get_name = udp_get_name,
	.describe = udp_describe,
};
