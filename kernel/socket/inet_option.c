/*
 * The options of IPPROTO_IP, IPPROTO_IPV6 and IPPROTO_TCP. Most of them tune packets and timers
 * that do not exist here, so they are only checked and stored.
 */
#include "kernel/mm/user.h"
#include "kernel/socket/socket.h"

enum {
	IP_TOS = 1,
	IP_TTL,
	IP_OPTIONS = 4,
	IP_MTU_DISCOVER = 10,
	IP_RECVERR,
	IP_RECVTTL,
	IP_RECVTOS,
	IP_FREEBIND = 15,
	IP_BIND_ADDRESS_NO_PORT = 24,
	IP_MULTICAST_TTL = 33,
	IP_MULTICAST_LOOP,
	IP_ADD_MEMBERSHIP,

	IPV6_UNICAST_HOPS = 16,
	IPV6_MULTICAST_HOPS = 18,
	IPV6_MULTICAST_LOOP,
	IPV6_ADD_MEMBERSHIP,
	IPV6_MTU_DISCOVER = 23,
	IPV6_RECVERR = 25,
	IPV6_RECVHOPLIMIT = 51,
	IPV6_DONTFRAG = 62,
	IPV6_RECVTCLASS = 66,
	IPV6_TCLASS,

	TCP_NODELAY = 1,
	TCP_MAXSEG,
	TCP_CORK,
	TCP_KEEPIDLE,
	TCP_KEEPINTVL,
	TCP_KEEPCNT,
	TCP_SYNCNT,
	TCP_LINGER2,
	TCP_DEFER_ACCEPT,
	TCP_WINDOW_CLAMP,
	TCP_INFO,
	TCP_QUICKACK,
	TCP_USER_TIMEOUT = 18,
	TCP_FASTOPEN = 23,
	TCP_NOTSENT_LOWAT = 25,
};

struct option {
	int level;
	unsigned name;
	int initial;
	int min, max; /* both 0 for a boolean. If `min` is -1, that value restores `initial`. */
};

static const struct option options[] = {
	{ IPPROTO_IP, IP_TOS, 0, 0, 255 },
	{ IPPROTO_IP, IP_TTL, 64, -1, 255 },
	{ IPPROTO_IP, IP_PKTINFO, false, 0, 0 },
	{ IPPROTO_IP, IP_MTU_DISCOVER, 1, 0, 5 },
	{ IPPROTO_IP, IP_RECVERR, false, 0, 0 },
	{ IPPROTO_IP, IP_RECVTTL, false, 0, 0 },
	{ IPPROTO_IP, IP_RECVTOS, false, 0, 0 },
	{ IPPROTO_IP, IP_FREEBIND, false, 0, 0 },
	{ IPPROTO_IP, IP_BIND_ADDRESS_NO_PORT, false, 0, 0 },
	{ IPPROTO_IP, IP_MULTICAST_TTL, 1, -1, 255 },
	{ IPPROTO_IP, IP_MULTICAST_LOOP, true, 0, 0 },
	{ IPPROTO_IPV6, IPV6_UNICAST_HOPS, 64, -1, 255 },
	{ IPPROTO_IPV6, IPV6_MULTICAST_HOPS, 1, -1, 255 },
	{ IPPROTO_IPV6, IPV6_MULTICAST_LOOP, true, 0, 1 },
	{ IPPROTO_IPV6, IPV6_MTU_DISCOVER, 1, 0, 5 },
	{ IPPROTO_IPV6, IPV6_RECVERR, false, 0, 0 },
	{ IPPROTO_IPV6, IPV6_V6ONLY, false, 0, 0 },
	{ IPPROTO_IPV6, IPV6_RECVPKTINFO, false, 0, 0 },
	{ IPPROTO_IPV6, IPV6_RECVHOPLIMIT, false, 0, 0 },
	{ IPPROTO_IPV6, IPV6_DONTFRAG, false, 0, 0 },
	{ IPPROTO_IPV6, IPV6_RECVTCLASS, false, 0, 0 },
	{ IPPROTO_IPV6, IPV6_TCLASS, 0, -1, 255 },
	{ IPPROTO_TCP, TCP_NODELAY, false, 0, 0 },
	{ IPPROTO_TCP, TCP_MAXSEG, 536, 88, 32767 },
	{ IPPROTO_TCP, TCP_CORK, false, 0, 0 },
	{ IPPROTO_TCP, TCP_KEEPIDLE, 7200, 1, 32767 },
	{ IPPROTO_TCP, TCP_KEEPINTVL, 75, 1, 32767 },
	{ IPPROTO_TCP, TCP_KEEPCNT, 9, 1, 127 },
	{ IPPROTO_TCP, TCP_SYNCNT, 6, 1, 127 },
	{ IPPROTO_TCP, TCP_LINGER2, 60, -1, INT32_MAX },
	{ IPPROTO_TCP, TCP_DEFER_ACCEPT, 0, 0, INT32_MAX },
	{ IPPROTO_TCP, TCP_WINDOW_CLAMP, 0, 0, INT32_MAX },
	{ IPPROTO_TCP, TCP_QUICKACK, true, 0, 0 },
	{ IPPROTO_TCP, TCP_USER_TIMEOUT, 0, 0, INT32_MAX },
	{ IPPROTO_TCP, TCP_FASTOPEN, 0, 0, INT32_MAX },
	{ IPPROTO_TCP, TCP_NOTSENT_LOWAT, 0, 0, INT32_MAX },
};

_Static_assert(ARRAY_SIZE(options) == INET_OPTION_COUNT, "each socket stores every option");

static bool has_level(const struct socket *socket, int level)
{
	return level == IPPROTO_IP || level == socket->protocol ||
	       (level == IPPROTO_IPV6 && socket->family == AF_INET6);
}

/* Returns the option's index, or -ENOPROTOOPT. */
static int find(const struct socket *socket, int level, unsigned name)
{
	for (int i = 0; i < INET_OPTION_COUNT && has_level(socket, level); i++)
		if (options[i].level == level && options[i].name == name)
			return i;
	return -ENOPROTOOPT;
}

void inet_default_options(struct socket *socket)
{
	for (int i = 0; i < INET_OPTION_COUNT; i++)
		socket->inet.options[i] = options[i].initial;
}

bool inet_has_option(const struct socket *socket, int level, unsigned name)
{
	int index = find(socket, level, name);

	return index >= 0 && socket->inet.options[index];
}

/* The options of IPPROTO_IP also take a single byte. */
static int number_from_user(int *number, int level, const void __user *from, int bytes)
{
	*number = 0;
	if (bytes >= (int)sizeof(*number))
		return copy_from_user(number, from, sizeof(*number));
	return level == IPPROTO_IP && bytes > 0 ? copy_from_user(number, from, 1) : -EINVAL;
}

int inet_set_option(struct socket *socket, int level, unsigned name, const void __user *from,
		    int bytes)
{
	int index = find(socket, level, name), number;

	/* There is no interface that has multicast. */
	if ((level == IPPROTO_IP && name == IP_ADD_MEMBERSHIP) ||
	    (level == IPPROTO_IPV6 && name == IPV6_ADD_MEMBERSHIP))
		return -ENODEV;

	int error = index < 0 ? index : number_from_user(&number, level, from, bytes);

	if (error)
		return error;

	const struct option *option = &options[index];

	if (!option->max)
		number = !!number;
	else if (number < option->min || number > option->max)
		return -EINVAL;
	if (level == IPPROTO_IPV6 && name == IPV6_V6ONLY && socket->inet.local.port)
		return -EINVAL;
	socket->inet.options[index] = number == -1 ? option->initial : number;
	return 0;
}

int inet_get_option(const struct socket *socket, int level, unsigned name, void *value)
{
	int index = find(socket, level, name);

	if (!has_level(socket, level))
		return socket->family == AF_INET ? -EOPNOTSUPP : -ENOPROTOOPT;
	if (level == IPPROTO_IP && name == IP_OPTIONS)
		return 0;
	if (level == IPPROTO_TCP && name == TCP_INFO) {
		*(struct tcp_info *)value = (struct tcp_info){ .tcpi_state = tcp_state(socket) };
		return sizeof(struct tcp_info);
	}
	if (index < 0)
		return index;
	*(int *)value = socket->inet.options[index];
	return sizeof(int);
}
