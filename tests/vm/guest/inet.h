/* Helpers for TCP and UDP on the loopback, for test programs that run in the guest and on the host.
 */
#pragma once

#include <arpa/inet.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include "tests/vm/guest/socket.h"

struct inet_name {
	union {
		struct sockaddr_in in;
		struct sockaddr_in6 in6;
	} address;
	socklen_t bytes;
};

static inline struct inet_name inet_name(const char *text, int port)
{
	struct inet_name name = { .address.in = { AF_INET, htons(port) },
				  .bytes = sizeof(name.address.in) };

	if (inet_pton(AF_INET, text, &name.address.in.sin_addr))
		return name;
	CHECK(inet_pton(AF_INET6, text, &name.address.in6.sin6_addr));
	name.address.in6.sin6_family = AF_INET6;
	name.bytes = sizeof(name.address.in6);
	return name;
}

static inline struct inet_name inet_name_by(int (*get)(int, struct sockaddr *, socklen_t *), int fd)
{
	struct inet_name name = { .bytes = sizeof(name.address) };

	CHECK_OK(get(fd, (struct sockaddr *)&name.address, &name.bytes));
	return name;
}

static inline int port_of(int fd)
{
	return ntohs(inet_name_by(getsockname, fd).address.in.sin_port);
}

static inline bool name_is(struct inet_name name, const char *text, int port)
{
	struct inet_name expected = inet_name(text, port);

	return name.bytes == expected.bytes &&
	       !memcmp(&name.address, &expected.address, name.bytes);
}

static inline int set_number(int fd, int level, int option, int value)
{
	return setsockopt(fd, level, option, &value, sizeof(value));
}

static inline int get_number(int fd, int level, int option)
{
	int value;

	CHECK_OK(getsockopt(fd, level, option, &value, &(socklen_t){ sizeof(value) }));
	return value;
}

/* The socket is tied to "lo", so that even with a wildcard address the host opens nothing else. */
static inline int socket_for(const char *text, int type)
{
	int fd = CHECK_OK(socket(strchr(text, ':') ? AF_INET6 : AF_INET, type, 0));

	CHECK_OK(setsockopt(fd, SOL_SOCKET, SO_BINDTODEVICE, "lo", 3));
	return fd;
}

static inline int bind_to(int fd, const char *text, int port)
{
	struct inet_name name = inet_name(text, port);

	return bind(fd, NAME(name));
}

static inline int connect_to(int fd, const char *text, int port)
{
	struct inet_name name = inet_name(text, port);

	return connect(fd, NAME(name));
}

static inline ssize_t send_to(int fd, const char *data, const char *text, int port)
{
	struct inet_name name = inet_name(text, port);

	return sendto(fd, data, strlen(data), 0, NAME(name));
}

static inline int bound_at(const char *text, int type)
{
	int fd = socket_for(text, type);

	CHECK_OK(bind_to(fd, text, 0));
	return fd;
}

static inline int listening_at(const char *text, int backlog)
{
	int fd = bound_at(text, SOCK_STREAM);

	CHECK_OK(listen(fd, backlog));
	return fd;
}

static inline int client_of(const char *text, int port, int type)
{
	int fd = socket_for(text, type);

	CHECK_OK(connect_to(fd, text, port));
	return fd;
}

/* `near` has connected, and `far` was accepted. */
static inline struct pair tcp_pair(void)
{
	int listener = listening_at("127.0.0.1", 1);
	struct pair pair = { .near = client_of("127.0.0.1", port_of(listener), SOCK_STREAM) };

	pair.far = CHECK_OK(accept(listener, NULL, NULL));
	close(listener);
	return pair;
}
