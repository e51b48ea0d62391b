/* Addresses and ports of TCP and UDP. The local addresses are 127.0.0.0/8 and ::1. */
#include "kernel/lib/string.h"
#include "kernel/socket/socket.h"

/* Linux's range. Ports are given out in order, so that a run repeats. */
#define FIRST_EPHEMERAL_PORT 32768
#define EPHEMERAL_PORTS 28232
#define LOOPBACK_NET 127
#define FIRST_MULTICAST_NET 224
#define SOCKADDR_IN6_MIN_BYTES offsetof(struct sockaddr_in6, sin6_scope_id)

_Static_assert(SOCKET_LIMIT < EPHEMERAL_PORTS, "there is always a free port");

static const struct endpoint any_ipv4 = { .address = { [10] = 0xff, 0xff } };
static const struct endpoint any_ipv6;
static const struct endpoint loopback_ipv4 = { .address = { [10] = 0xff, 0xff, 127, 0, 0, 1 } };
static const struct endpoint loopback_ipv6 = { .address = { [15] = 1 } };

static bool same_address(const struct endpoint *first, const struct endpoint *second)
{
	return !memcmp(first->address, second->address, sizeof(first->address));
}

bool endpoints_are_equal(const struct endpoint *first, const struct endpoint *second)
{
	return same_address(first, second) && first->port == second->port;
}

bool endpoint_is_ipv4(const struct endpoint *endpoint)
{
	return !memcmp(endpoint->address, any_ipv4.address, IPV4_OFFSET);
}

static bool is_wildcard(const struct endpoint *endpoint)
{
	return same_address(endpoint, &any_ipv4) || same_address(endpoint, &any_ipv6);
}

bool endpoint_is_loopback(const struct endpoint *endpoint)
{
	return endpoint_is_ipv4(endpoint) ? endpoint->address[IPV4_OFFSET] == LOOPBACK_NET
					  : same_address(endpoint, &loopback_ipv6);
}

/* A socket may bind to a multicast or broadcast address, though nothing ever arrives there. */
static bool can_be_bound(const struct endpoint *endpoint)
{
	return is_wildcard(endpoint) || endpoint_is_loopback(endpoint) ||
	       (endpoint_is_ipv4(endpoint) &&
		endpoint->address[IPV4_OFFSET] >= FIRST_MULTICAST_NET);
}

static bool is_ipv6_only(const struct socket *socket)
{
	return inet_has_option(socket, IPPROTO_IPV6, IPV6_V6ONLY);
}

/* Whether the socket, if it is bound to `own`, also has the address of `other`. */
static bool covers(const struct socket *socket, const struct endpoint *own,
		   const struct endpoint *other)
{
	if (same_address(own, &any_ipv6))
		return !endpoint_is_ipv4(other) || !is_ipv6_only(socket);
	return same_address(own, &any_ipv4) ? endpoint_is_ipv4(other) : same_address(own, other);
}

void inet_init(struct socket *socket)
{
	socket->inet.bound = socket->inet.local = socket->family == AF_INET ? any_ipv4 : any_ipv6;
	inet_default_options(socket);
}

/* An IPv6 UDP socket also takes IPv4 addresses as they are. */
static int endpoint_of(const struct socket *socket, const struct socket_name *name,
		       struct endpoint *endpoint)
{
	const union sockaddr_any *given = &name->address;
	bool is_ipv4 = socket->family == AF_INET ||
		       (socket->type == SOCK_DGRAM && given->family == AF_INET);

	if (name->bytes < (is_ipv4 ? sizeof(given->in) : SOCKADDR_IN6_MIN_BYTES))
		return -EINVAL;
	if (given->family != (is_ipv4 ? AF_INET : AF_INET6))
		return -EAFNOSUPPORT;
	*endpoint = any_ipv4;
	if (is_ipv4)
		memcpy(endpoint->address + IPV4_OFFSET, given->in.sin_addr,
		       sizeof(given->in.sin_addr));
	else
		memcpy(endpoint->address, given->in6.sin6_addr, sizeof(endpoint->address));
	endpoint->port = given->in.sin_port[0] << 8 | given->in.sin_port[1];
	return 0;
}

void inet_name(const struct socket *socket, const struct endpoint *endpoint,
	       struct socket_name *name)
{
	union sockaddr_any *address = &name->address;

	memset(name, 0, sizeof(*name));
	address->family = socket->family;
	address->in.sin_port[0] = endpoint->port >> 8;
	address->in.sin_port[1] = endpoint->port & 0xff;
	if (socket->family == AF_INET) {
		memcpy(address->in.sin_addr, endpoint->address + IPV4_OFFSET,
		       sizeof(address->in.sin_addr));
		name->bytes = sizeof(address->in);
	} else {
		memcpy(address->in6.sin6_addr, endpoint->address, sizeof(endpoint->address));
		name->bytes = sizeof(address->in6);
	}
}

/* A connection that was reset keeps its port only if bind asked for that one. */
static bool has_port(const struct socket *socket, int protocol, uint16_t port)
{
	const struct inet_sock *inet = &socket->inet;

	return (socket->state == RESET ? inet->bound.port : inet->local.port) == port &&
	       socket->protocol == protocol;
}

static bool both_have(const struct socket *first, const struct socket *second, unsigned option)
{
	return socket_has_option(first, option) && socket_has_option(second, option);
}

bool inet_is_in_use(const struct socket *socket, const struct endpoint *wanted)
{
	list_for_each(other, &sockets, struct socket, link) {
		const struct endpoint *taken = &other->inet.local;

		if (other == socket || !has_port(other, socket->protocol, wanted->port))
			continue;
		if (both_have(socket, other, SO_REUSEPORT) ||
		    (both_have(socket, other, SO_REUSEADDR) && other->state != LISTENING))
			continue;
		if (covers(socket, wanted, taken) || covers(other, taken, wanted))
			return true;
	}
	return false;
}

static bool port_is_free(int protocol, uint16_t port)
{
	list_for_each(socket, &sockets, struct socket, link)
		if (has_port(socket, protocol, port))
			return false;
	return true;
}

void inet_autobind(struct socket *socket)
{
	static unsigned next;

	while (!socket->inet.local.port) {
		uint16_t port = FIRST_EPHEMERAL_PORT + next++ % EPHEMERAL_PORTS;

		if (port_is_free(socket->protocol, port))
			socket->inet.local.port = port;
	}
}

int inet_bind(struct socket *socket, struct socket_name *name)
{
	struct endpoint wanted;

	/* Linux accepts a zeroed address whose family the program forgot to set. */
	if (name->address.family == AF_UNSPEC && socket->family == AF_INET &&
	    !memcmp(name->address.in.sin_addr, any_ipv6.address, sizeof(name->address.in.sin_addr)))
		name->address.family = AF_INET;

	int error = endpoint_of(socket, name, &wanted);

	if (error)
		return error;
	if (name->address.family != socket->family)
		return -EINVAL;
	if (!can_be_bound(&wanted))
		return -EADDRNOTAVAIL;
	if (socket->inet.local.port || (endpoint_is_ipv4(&wanted) && is_ipv6_only(socket)))
		return -EINVAL;
	if (wanted.port && inet_is_in_use(socket, &wanted))
		return -EADDRINUSE;
	socket->inet.bound = socket->inet.local = wanted;
	inet_autobind(socket);
	return 0;
}

/* As on Linux, a wildcard as the destination means this machine. */
int inet_route(struct socket *socket, const struct socket_name *name, struct endpoint *source,
	       struct endpoint *destination)
{
	const struct endpoint *own = &socket->inet.bound;
	int error = endpoint_of(socket, name, destination);

	if (error)
		return error;

	bool is_ipv4 = endpoint_is_ipv4(destination);
	const struct endpoint *loopback = is_ipv4 ? &loopback_ipv4 : &loopback_ipv6;

	if (is_wildcard(destination))
		memcpy(destination->address, loopback->address, sizeof(loopback->address));
	if (!endpoint_is_loopback(destination) || (is_ipv4 && is_ipv6_only(socket)))
		return -ENETUNREACH;
	if (!same_address(own, &any_ipv6) && endpoint_is_ipv4(own) != is_ipv4)
		return is_ipv4 ? -ENETUNREACH : -EAFNOSUPPORT;
	inet_autobind(socket);
	*source = endpoint_is_loopback(own) ? *own : *loopback;
	source->port = socket->inet.local.port;
	return 0;
}

/* Returns 0 if the socket does not take what is sent this way. A closer match gives more. */
static int match(const struct socket *socket, const struct endpoint *source,
		 const struct endpoint *destination)
{
	const struct inet_sock *inet = &socket->inet;

	if (!covers(socket, &inet->local, destination))
		return 0;
	if (socket->type == SOCK_STREAM && socket->state != LISTENING)
		return 0;
	if (socket->state == CONNECTED)
		return endpoints_are_equal(&inet->remote, source) ? 4 : 0;
	if (!is_wildcard(&inet->local))
		return 3;
	return socket->family == AF_INET ? 2 : 1;
}

/* Of sockets that share a port and match equally well, the newest is chosen. */
struct socket *inet_find(int protocol, const struct endpoint *source,
			 const struct endpoint *destination)
{
	struct socket *best = NULL;
	int best_score = 1;

	if (!destination->port)
		return NULL;
	list_for_each(socket, &sockets, struct socket, link) {
		if (!has_port(socket, protocol, destination->port))
			continue;

		int score = match(socket, source, destination);

		if (score >= best_score) {
			best = socket;
			best_score = score;
		}
	}
	return best;
}

void inet_disconnect(struct socket *socket)
{
	socket->state = UNCONNECTED;
	socket->inet.local = socket->inet.bound;
	socket->inet.remote = any_ipv6;
}
