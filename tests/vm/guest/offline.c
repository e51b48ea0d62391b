/* Tests that the loopback is the whole network. That holds only in the guest. */
#include <net/if.h>
#include <netdb.h>
#include <sys/utsname.h>

#include "tests/vm/guest/inet.h"

static void other_addresses_are_unreachable(void)
{
	/* These are reserved for documentation. */
	static const char *const others[] = { "192.0.2.1", "2001:db8::1", "::ffff:198.51.100.1" };

	for (size_t i = 0; i < ARRAY_SIZE(others); i++) {
		int tcp = socket_for(others[i], SOCK_STREAM),
		    udp = socket_for(others[i], SOCK_DGRAM);

		CHECK_ERRNO(connect_to(tcp, others[i], 80), ENETUNREACH);
		CHECK_ERRNO(connect_to(udp, others[i], 80), ENETUNREACH);
		CHECK_ERRNO(send_to(udp, "x", others[i], 80), ENETUNREACH);
		CHECK_ERRNO(bind_to(tcp, others[i], 80), EADDRNOTAVAIL);
	}
}

static void lo_is_the_only_interface(void)
{
	const struct if_nameindex *list = if_nameindex();

	CHECK(list && !strcmp(list[0].if_name, "lo") && !list[1].if_name);
}

/* A board's start-up script runs `ifconfig lo 127.0.0.1 up`. */
static void lo_can_be_set_only_to_what_it_is(void)
{
	int fd = socket_for("127.0.0.1", SOCK_DGRAM);
	struct ifreq request = { .ifr_name = "lo", .ifr_flags = IFF_UP };
	struct sockaddr_in *address = (void *)&request.ifr_addr;

	CHECK_OK(ioctl(fd, SIOCSIFFLAGS, &request));
	request.ifr_flags = IFF_LOOPBACK;
	CHECK_ERRNO(ioctl(fd, SIOCSIFFLAGS, &request), EPERM);
	*address = inet_name("127.0.0.1", 0).address.in;
	CHECK_OK(ioctl(fd, SIOCSIFADDR, &request));
	CHECK_ERRNO(ioctl(fd, SIOCSIFNETMASK, &request), EPERM);
	*address = inet_name("255.0.0.0", 0).address.in;
	CHECK_OK(ioctl(fd, SIOCSIFNETMASK, &request));
	CHECK_ERRNO(ioctl(fd, SIOCSIFADDR, &request), EPERM);
}

static void localhost_resolves(void)
{
	static const struct {
		int family;
		const char *name, *address;
	} lookups[] = { { AF_INET, "localhost", "127.0.0.1" },
			{ AF_INET6, "localhost", "::1" },
			{ AF_INET, "gauley", "127.0.0.1" },
			{ AF_UNSPEC, "127.0.0.1", "127.0.0.1" },
			{ AF_UNSPEC, "::1", "::1" } };

	for (size_t i = 0; i < ARRAY_SIZE(lookups); i++) {
		const struct addrinfo hints = { .ai_flags = AI_ADDRCONFIG,
						.ai_family = lookups[i].family };
		struct inet_name expected = inet_name(lookups[i].address, 80);
		struct addrinfo *found;

		CHECK_EQ(getaddrinfo(lookups[i].name, "80", &hints, &found), 0);
		CHECK(!memcmp(found->ai_addr, &expected.address, expected.bytes));
	}
}

static void ephemeral_ports_come_in_order_and_skip_taken_ones(void)
{
	int first = port_of(bound_at("127.0.0.1", SOCK_STREAM));

	CHECK_OK(bind_to(socket_for("::1", SOCK_STREAM), "::1", first + 1));
	CHECK_EQ(port_of(bound_at("127.0.0.1", SOCK_STREAM)), first + 2);
}

static const struct test_case cases[] = {
	CASE(other_addresses_are_unreachable),
	CASE(lo_is_the_only_interface),
	CASE(lo_can_be_set_only_to_what_it_is),
	CASE(localhost_resolves),
	CASE(ephemeral_ports_come_in_order_and_skip_taken_ones),
};

int main(int argc, char **argv)
{
	struct utsname system;

	if (uname(&system) || !strstr(system.release, "gauley"))
		FAIL("this program runs only in the guest");
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
