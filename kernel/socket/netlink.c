/*
 * Netlink sockets. NETLINK_ROUTE lists the loopback interface and its addresses, for getifaddrs.
 * NETLINK_KOBJECT_UEVENT, on which libudev listens for new devices, never receives anything.
 */
#include "kernel/lib/string.h"
#include "kernel/proc/process.h"
#include "kernel/socket/loopback.h"
#include "kernel/socket/socket.h"

enum {
	NLMSG_ERROR = 2,
	NLMSG_DONE
};
enum {
	RTM_NEWLINK = 16,
	RTM_GETLINK = 18,
	RTM_NEWADDR = 20,
	RTM_GETADDR = 22
};
enum {
	IFLA_ADDRESS = 1,
	IFLA_BROADCAST,
	IFLA_IFNAME,
	IFLA_MTU
};
enum {
	IFA_ADDRESS = 1,
	IFA_LOCAL,
	IFA_LABEL
};

#define NLM_F_MULTI 0x2
#define NLM_F_DUMP 0x300
#define RTM_KIND_MASK 3
#define RTM_KIND_GET 2
#define IFF_LOWER_UP 0x10000
#define IFA_F_PERMANENT 0x80
#define RT_SCOPE_HOST 254

struct nlmsghdr {
	uint32_t nlmsg_len;
	uint16_t nlmsg_type, nlmsg_flags;
	uint32_t nlmsg_seq, nlmsg_pid;
};

struct ifinfomsg {
	uint8_t ifi_family, padding;
	uint16_t ifi_type;
	int32_t ifi_index;
	uint32_t ifi_flags, ifi_change;
};

struct ifaddrmsg {
	uint8_t ifa_family, ifa_prefixlen, ifa_flags, ifa_scope;
	uint32_t ifa_index;
};

/* A struct rtattr with its data, aligned as netlink asks. */
#define ATTRIBUTE(bytes)                      \
	struct {                              \
		_Alignas(4) uint16_t rta_len; \
		uint16_t rta_type;            \
		uint8_t data[bytes];          \
	}
#define RTA_LENGTH(bytes) (4 + (bytes))

static const struct {
	struct ifinfomsg header;
	ATTRIBUTE(sizeof(LOOPBACK_NAME)) name;
	ATTRIBUTE(6) address, broadcast;
	uint16_t mtu_len, mtu_type;
	uint32_t mtu;
} link = {
	{ .ifi_type = ARPHRD_LOOPBACK, LOOPBACK_INDEX, LOOPBACK_FLAGS | IFF_LOWER_UP, 0 },
	{ RTA_LENGTH(sizeof(LOOPBACK_NAME)), IFLA_IFNAME, LOOPBACK_NAME },
	{ RTA_LENGTH(6), IFLA_ADDRESS, { 0 } },
	{ RTA_LENGTH(6), IFLA_BROADCAST, { 0 } },
	RTA_LENGTH(4),
	IFLA_MTU,
	LOOPBACK_MTU,
};

/*
 * IFA_LOCAL is the interface's address, and IFA_ADDRESS that of the link's other end. Linux gives
 * the same for both. glibc would take that for a machine with neither IPv4 nor IPv6, and then
 * getaddrinfo with AI_ADDRCONFIG would refuse even "localhost", which works on any real board. So
 * the other end is 127.0.0.0 or ::.
 */
static const struct {
	struct ifaddrmsg header;
	ATTRIBUTE(4) other_end, local;
	ATTRIBUTE(sizeof(LOOPBACK_NAME)) label;
} ipv4_address = {
	{ AF_INET, 8, IFA_F_PERMANENT, RT_SCOPE_HOST, LOOPBACK_INDEX },
	{ RTA_LENGTH(4), IFA_ADDRESS, { 127, 0, 0, 0 } },
	{ RTA_LENGTH(4), IFA_LOCAL, { 127, 0, 0, 1 } },
	{ RTA_LENGTH(sizeof(LOOPBACK_NAME)), IFA_LABEL, LOOPBACK_NAME },
};

static const struct {
	struct ifaddrmsg header;
	ATTRIBUTE(16) other_end, local;
} ipv6_address = {
	{ AF_INET6, 128, IFA_F_PERMANENT, RT_SCOPE_HOST, LOOPBACK_INDEX },
	{ RTA_LENGTH(16), IFA_ADDRESS, { 0 } },
	{ RTA_LENGTH(16), IFA_LOCAL, { [15] = 1 } },
};

static const struct socket_name kernel_name = { .address.netlink.nl_family = AF_NETLINK,
						.bytes = sizeof(struct sockaddr_nl) };

/* Sockets never send to each other, so their port IDs need not be unique. */
static int netlink_bind(struct socket *socket, struct socket_name *name)
{
	if (name->address.family != AF_NETLINK || name->bytes < sizeof(struct sockaddr_nl))
		return -EINVAL;
	socket->name = *name;
	socket->name.bytes = sizeof(struct sockaddr_nl);
	if (!name->address.netlink.nl_pid)
		socket->name.address.netlink.nl_pid = current_process()->pid;
	return 0;
}

/* Checks that `name` is the kernel's, and binds the socket if it is unbound. */
static int netlink_connect(struct socket *socket, struct socket_name *name)
{
	if (name->bytes && name->address.family != AF_NETLINK)
		return -EINVAL;
	if (socket->protocol != NETLINK_ROUTE || name->address.netlink.nl_pid)
		return -ECONNREFUSED;
	if (!socket->name.bytes) {
		socket->name = kernel_name;
		socket->name.address.netlink.nl_pid = current_process()->pid;
	}
	return 0;
}

static int netlink_shutdown(struct socket *socket, bool reading, bool writing)
{
	return -EOPNOTSUPP;
}

static int netlink_get_name(const struct socket *socket, bool of_peer, struct socket_name *name)
{
	*name = of_peer || !socket->name.bytes ? kernel_name : socket->name;
	return 0;
}

static int reply(struct socket *socket, const struct nlmsghdr *request, uint16_t type,
		 const void *data, size_t bytes)
{
	bool is_part = type != NLMSG_ERROR && request->nlmsg_flags & NLM_F_DUMP;
	const struct nlmsghdr header = { sizeof(header) + bytes, type, is_part ? NLM_F_MULTI : 0,
					 request->nlmsg_seq, socket->name.address.netlink.nl_pid };
	struct message *message =
		queue_has_space(socket) ? message_create(header.nlmsg_len, &kernel_name) : NULL;

	if (!message)
		return -ENOBUFS;
	memcpy(message->data, &header, sizeof(header));
	memcpy(message->data + sizeof(header), data, bytes);
	queue_add(socket, message);
	return 0;
}

static int refuse(struct socket *socket, const struct nlmsghdr *request, int error)
{
	const struct {
		int32_t error;
		struct nlmsghdr request;
	} nlmsgerr = { error, *request };

	return reply(socket, request, NLMSG_ERROR, &nlmsgerr, sizeof(nlmsgerr));
}

/* Every other list, such as that of routes, is empty. */
static int dump(struct socket *socket, const struct nlmsghdr *request, uint8_t family)
{
	int32_t error = 0;

	if (request->nlmsg_type == RTM_GETLINK)
		error = reply(socket, request, RTM_NEWLINK, &link, sizeof(link));
	if (request->nlmsg_type == RTM_GETADDR && family != AF_INET6)
		error = reply(socket, request, RTM_NEWADDR, &ipv4_address, sizeof(ipv4_address));
	if (request->nlmsg_type == RTM_GETADDR && family != AF_INET && !error)
		error = reply(socket, request, RTM_NEWADDR, &ipv6_address, sizeof(ipv6_address));
	return error ? error : reply(socket, request, NLMSG_DONE, &error, sizeof(error));
}

/* Only the first request of a datagram is answered. */
static ssize_t netlink_send(struct socket *socket, struct socket_io *io)
{
	size_t bytes = io->data->left_bytes;
	struct {
		struct nlmsghdr header;
		struct ifinfomsg body; /* every request's body starts with a family */
	} request = { 0 };
	const struct nlmsghdr *header = &request.header;
	int error = netlink_connect(socket, &io->name);

	if (!error)
		error = iov_iter_read(io->data, &request, MIN(bytes, sizeof(request)));
	if (error || bytes < sizeof(*header))
		return error ? error : (ssize_t)bytes;
	if ((header->nlmsg_type & RTM_KIND_MASK) == RTM_KIND_GET &&
	    header->nlmsg_flags & NLM_F_DUMP)
		error = dump(socket, header, request.body.ifi_family);
	else if (header->nlmsg_type == RTM_GETLINK && request.body.ifi_index == LOOPBACK_INDEX)
		error = reply(socket, header, RTM_NEWLINK, &link, sizeof(link));
	else
		error = refuse(socket, header, -EOPNOTSUPP);
	return error ? error : (ssize_t)bytes;
}

const struct socket_ops netlink_ops = {
	.bind = netlink_bind,
	.connect = netlink_connect,
	.shutdown = netlink_shutdown,
	.send = netlink_send,
	.get_name = netlink_get_name,
};
