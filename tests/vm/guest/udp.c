/* Tests UDP and the interface "lo". The same cases also run on the host's Linux. */
#include <ifaddrs.h>
#include <net/if.h>
#include <net/if_arp.h>

#include "tests/vm/guest/inet.h"
#include "tests/vm/guest/ready.h"

#define HOME "127.0.0.1"
#define LARGEST_BYTES 65507

static char buffer[LARGEST_BYTES + 1];

static struct inet_name sender_of(int fd, const char *text)
{
	struct inet_name from = { .bytes = sizeof(from.address) };

	CHECK_EQ(recvfrom(fd, buffer, 99, 0, (void *)&from.address, &from.bytes), strlen(text));
	CHECK(!memcmp(buffer, text, strlen(text)));
	return from;
}

static void a_datagram_keeps_its_size_and_sender(void)
{
	int server = bound_at("127.0.0.9", SOCK_DGRAM), client = socket_for(HOME, SOCK_DGRAM);

	CHECK_EQ(events_now(server), POLLOUT);
	CHECK_ERRNO(write(client, "x", 1), EDESTADDRREQ);
	CHECK_EQ(send_to(client, "first", "127.0.0.9", port_of(server)), 5);
	CHECK_EQ(send_to(client, "", "127.0.0.9", port_of(server)), 0);
	CHECK_EQ(send_to(client, "third", "127.0.0.9", port_of(server)), 5);
	CHECK(name_is(inet_name_by(getsockname, client), "0.0.0.0", port_of(client)));
	await(server, POLLIN);
	CHECK_EQ(waiting_bytes(server), 5);
	CHECK(name_is(sender_of(server, "first"), HOME, port_of(client)));
	sender_of(server, "");
	CHECK_EQ(recv(server, buffer, 2, MSG_TRUNC), 5);
	CHECK_EQ(send_to(server, "back", HOME, port_of(client)), 4);
	CHECK(name_is(sender_of(client, "back"), "127.0.0.9", port_of(server)));
	CHECK_OK(connect_to(client, "127.0.0.9", port_of(server)));
	CHECK_ERRNO(write(client, buffer, LARGEST_BYTES + 1), EMSGSIZE);
	CHECK_EQ(write(client, buffer, LARGEST_BYTES), LARGEST_BYTES);
	CHECK_EQ(read(server, buffer, sizeof(buffer)), LARGEST_BYTES);
	CHECK_ERRNO(listen(server, 1), EOPNOTSUPP);
	CHECK_ERRNO(bind_to(socket_for(HOME, SOCK_DGRAM), "0.0.0.0", port_of(server)), EADDRINUSE);
	CHECK_ERRNO(set_number(server, IPPROTO_TCP, TCP_NODELAY, 1), ENOPROTOOPT);
}

static void a_connected_socket_hears_only_its_peer(void)
{
	int server = bound_at(HOME, SOCK_DGRAM),
	    near = client_of(HOME, port_of(server), SOCK_DGRAM);
	int stranger = client_of(HOME, port_of(near), SOCK_DGRAM);

	CHECK(name_is(inet_name_by(getsockname, near), HOME, port_of(near)));
	CHECK(name_is(inet_name_by(getpeername, near), HOME, port_of(server)));
	CHECK_EQ(send_to(socket_for(HOME, SOCK_DGRAM), "unheard", HOME, port_of(near)), 7);
	say(stranger, "refused");
	await(stranger, POLLERR);
	CHECK_ERRNO(read(stranger, buffer, 1), ECONNREFUSED);
	say(stranger, "refused");
	await(stranger, POLLERR);
	CHECK_ERRNO(write(stranger, "x", 1), ECONNREFUSED);
	CHECK_EQ(send_to(server, "heard", HOME, port_of(near)), 5);
	hear(near, "heard");
	CHECK_OK(connect(near, &(struct sockaddr){ .sa_family = AF_UNSPEC }, 16));
	CHECK(name_is(inet_name_by(getsockname, near), "0.0.0.0", 0));
	CHECK_ERRNO(getpeername(near, (void *)buffer, &(socklen_t){ 99 }), ENOTCONN);
}

static void a_full_queue_drops_datagrams(void)
{
	int server = bound_at(HOME, SOCK_DGRAM),
	    near = client_of(HOME, port_of(server), SOCK_DGRAM);
	int sent = 1000, received = 0;

	CHECK_OK(set_number(server, SOL_SOCKET, SO_RCVBUF, 100000));
	for (int i = 0; i < sent; i++)
		CHECK_EQ(write(near, buffer, 8000), 8000);
	while (recv(server, buffer, 1, MSG_DONTWAIT) > 0)
		received++;
	CHECK(received > 0 && received < sent);
	CHECK_ERRNO(shutdown(server, SHUT_RD), ENOTCONN);
	hear(server, "");
}

static void an_ipv6_socket_learns_where_ipv4_datagrams_went(void)
{
	int server = socket_for("::", SOCK_DGRAM), client = bound_at(HOME, SOCK_DGRAM);
	struct inet_name from;
	struct cmsghdr control[8];
	struct msghdr message = { .msg_name = &from.address,
				  .msg_namelen = sizeof(from.address),
				  .msg_iov = &(struct iovec){ buffer, 9 },
				  .msg_iovlen = 1,
				  .msg_control = control,
				  .msg_controllen = sizeof(control) };

	CHECK_OK(set_number(server, IPPROTO_IPV6, IPV6_V6ONLY, 0));
	CHECK_OK(set_number(server, IPPROTO_IP, IP_PKTINFO, 1));
	CHECK_OK(bind_to(server, "::", 0));
	CHECK_EQ(send_to(client, "four", "127.0.0.4", port_of(server)), 4);
	CHECK_EQ(recvmsg(server, &message, 0), 4);
	from.bytes = message.msg_namelen;
	CHECK(name_is(from, "::ffff:" HOME, port_of(client)));
	CHECK_EQ(control->cmsg_type, IP_PKTINFO);
	CHECK_EQ(((struct in_pktinfo *)CMSG_DATA(control))->ipi_addr.s_addr,
		 inet_addr("127.0.0.4"));
	CHECK_EQ(sendto(server, "back", 4, 0, NAME(from)), 4);
	CHECK(name_is(sender_of(client, "back"), HOME, port_of(server)));
	client = client_of("::1", port_of(server), SOCK_DGRAM);
	say(client, "six");
	CHECK(name_is(sender_of(server, "six"), "::1", port_of(client)));
}

static void several_datagrams_go_in_one_call(void)
{
	int server = bound_at(HOME, SOCK_DGRAM),
	    near = client_of(HOME, port_of(server), SOCK_DGRAM);
	struct iovec parts[] = { { buffer, 3 }, { buffer, 5 }, { buffer, 7 } };
	struct mmsghdr messages[3] = { 0 };

	for (int i = 0; i < 3; i++)
		messages[i].msg_hdr = (struct msghdr){ .msg_iov = &parts[i], .msg_iovlen = 1 };
	CHECK_EQ(syscall(SYS_sendmmsg, near, messages, 2, 0), 2);
	CHECK(messages[0].msg_len == 3 && messages[1].msg_len == 5);
	parts[1].iov_len = 4;
	CHECK_EQ(recvmmsg(server, messages, 3, MSG_WAITFORONE, NULL), 2);
	CHECK(messages[1].msg_len == 4 && messages[1].msg_hdr.msg_flags == MSG_TRUNC);
	CHECK_ERRNO(recvmmsg(server, messages, 3, MSG_DONTWAIT, NULL), EAGAIN);
}

static bool is_address(const struct sockaddr *address, const char *text)
{
	struct inet_name expected = inet_name(text, 0);

	return address && !memcmp(address, &expected.address, expected.bytes);
}

static void getifaddrs_lists_lo(void)
{
	const unsigned flags = IFF_UP | IFF_LOOPBACK | IFF_RUNNING;
	struct ifaddrs *list;
	int found = 0;

	CHECK_OK(getifaddrs(&list));
	for (const struct ifaddrs *entry = list; entry; entry = entry->ifa_next) {
		if (strcmp(entry->ifa_name, "lo") != 0)
			continue;
		CHECK_EQ(entry->ifa_flags & 0xffff, flags);
		found += is_address(entry->ifa_addr, HOME) &&
			 is_address(entry->ifa_netmask, "255.0.0.0");
		found += is_address(entry->ifa_addr, "::1");
		found += entry->ifa_addr->sa_family == AF_PACKET;
	}
	CHECK_EQ(found, 3);
}

static void ioctls_describe_lo(void)
{
	int fd = socket_for(HOME, SOCK_DGRAM);
	struct ifreq request = { .ifr_name = "lo" }, entries[1];
	struct ifconf list = { sizeof(entries), .ifc_req = entries };

	CHECK_EQ(if_nametoindex("lo"), 1);
	CHECK(!strcmp(if_indextoname(1, buffer), "lo"));
	CHECK(!ioctl(fd, SIOCGIFFLAGS, &request) && request.ifr_flags & IFF_LOOPBACK);
	CHECK(!ioctl(fd, SIOCGIFMTU, &request) && request.ifr_mtu == 65536);
	CHECK(!ioctl(fd, SIOCGIFADDR, &request) && is_address(&request.ifr_addr, HOME));
	CHECK(!ioctl(fd, SIOCGIFNETMASK, &request) && is_address(&request.ifr_addr, "255.0.0.0"));
	CHECK(!ioctl(fd, SIOCGIFHWADDR, &request) && request.ifr_addr.sa_family == ARPHRD_LOOPBACK);
	CHECK_OK(ioctl(fd, SIOCGIFCONF, &list));
	CHECK_EQ(list.ifc_len, sizeof(entries));
	CHECK(!strcmp(entries->ifr_name, "lo") && is_address(&entries->ifr_addr, HOME));
	strcpy(request.ifr_name, "missing0");
	CHECK_ERRNO(ioctl(fd, SIOCGIFADDR, &request), ENODEV);
}

static const struct test_case cases[] = {
	CASE(a_datagram_keeps_its_size_and_sender),
	CASE(a_connected_socket_hears_only_its_peer),
	CASE(a_full_queue_drops_datagrams),
	CASE(an_ipv6_socket_learns_where_ipv4_datagrams_went),
	CASE(several_datagrams_go_in_one_call),
	CASE(getifaddrs_lists_lo),
	CASE(ioctls_describe_lo),
};

int main(int argc, char **argv)
{
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
