/*
 * What TCP and UDP share: addresses, ports and options. The only interface is the loopback, so
 * there are no packets. A sender puts its data straight into the receiver's queue.
 */
#pragma once

#include "kernel/lib/base.h"

#define IP_PKTINFO 8
#define IPV6_RECVPKTINFO 49
#define IPV6_V6ONLY 26
#define INET_OPTION_COUNT 36

struct socket;
struct socket_name;

/* An IPv4 address is kept in its IPv6 form, ::ffff:a.b.c.d. */
struct endpoint {
	uint8_t address[16];
	uint16_t port; /* 0 if there is none yet */
};

#define IPV4_OFFSET 12

struct inet_sock {
	struct endpoint bound; /* what bind was given; a disconnect goes back to it */
	struct endpoint local; /* the same, with the port and the address that were chosen since */
	struct endpoint remote;
	bool connect_is_pending; /* connect has yet to report how it ended */
	bool peer_has_finished;	 /* where TCP would have received a FIN */
	int options[INET_OPTION_COUNT];
};

/* The start of Linux's structure. There are no statistics, so the rest is zero. */
struct tcp_info {
	uint8_t tcpi_state;
	uint8_t statistics[103];
};

/* inet.c. Functions that return an int return 0 or a negative errno. */
void inet_init(struct socket *socket);
int inet_bind(struct socket *socket, struct socket_name *name);
bool endpoints_are_equal(const struct endpoint *first, const struct endpoint *second);
bool endpoint_is_ipv4(const struct endpoint *endpoint);
bool endpoint_is_loopback(const struct endpoint *endpoint);

/* Gives the socket an ephemeral port, unless it has a port. */
void inet_autobind(struct socket *socket);

/* Whether another socket keeps this one from using that address and port. */
bool inet_is_in_use(const struct socket *socket, const struct endpoint *wanted);

/* Finds both ends of the way to `name`, and gives the socket a port if it needs one. */
int inet_route(struct socket *socket, const struct socket_name *name, struct endpoint *source,
	       struct endpoint *destination);

/* Finds the TCP listener or UDP socket that takes what is sent this way, or returns NULL. */
struct socket *inet_find(int protocol, const struct endpoint *source,
			 const struct endpoint *destination);

/* Forgets the remote address, and whatever was chosen in order to reach it. */
void inet_disconnect(struct socket *socket);

/* Writes the endpoint as an address of the socket's family. */
void inet_name(const struct socket *socket, const struct endpoint *endpoint,
	       struct socket_name *name);

/* inet_option.c */
void inet_default_options(struct socket *socket);
bool inet_has_option(const struct socket *socket, int level, unsigned name);
int inet_set_option(struct socket *socket, int level, unsigned name, const void __user *from,
		    int bytes);

/* `value` has space for a struct tcp_info. Returns the value's size, or a negative errno. */
int inet_get_option(const struct socket *socket, int level, unsigned name, void *value);

/* tcp.c. Returns the number of the state that Linux's socket would be in. */
uint8_t tcp_state(const struct socket *socket);
