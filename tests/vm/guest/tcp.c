/* Tests TCP on the loopback. The same cases also run on the host's Linux, on their own sockets. */
#include <fcntl.h>
#include <sys/sendfile.h>

#include "tests/vm/guest/inet.h"
#include "tests/vm/guest/ready.h"

#define HOME "127.0.0.1"
#define LARGE_BYTES (MIB + 13)
#define ENDED (POLLIN | POLLOUT | POLLRDHUP | POLLHUP)

static char buffer[LARGE_BYTES];
static struct pair pair;

static int pending_error(int fd)
{
	return get_number(fd, SOL_SOCKET, SO_ERROR);
}

static void both_ends_know_their_addresses(void)
{
	static const char *const routes[][3] = {
		/* the listener's address, the one that is called, and the caller's */
		{ HOME, HOME, HOME },
		{ "0.0.0.0", "127.1.2.3", HOME },
		{ "::1", "::1", "::1" },
		{ "::", "::1", "::1" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(routes); i++) {
		int listener = listening_at(routes[i][0], 1), port = port_of(listener);
		int near = client_of(routes[i][1], port, SOCK_STREAM);
		struct inet_name from = { .bytes = sizeof(from.address) };
		int far = CHECK_OK(accept(listener, (void *)&from.address, &from.bytes));

		CHECK(name_is(from, routes[i][2], port_of(near)));
		CHECK(name_is(inet_name_by(getsockname, near), routes[i][2], port_of(near)));
		CHECK(name_is(inet_name_by(getpeername, near), routes[i][1], port));
		CHECK(name_is(inet_name_by(getsockname, far), routes[i][1], port));
		CHECK(name_is(inet_name_by(getsockname, listener), routes[i][0], port));
		CHECK_EQ(send_to(near, "ab", routes[i][0], port), 2);
		CHECK_EQ(recvfrom(far, buffer, 9, 0, (void *)&from.address, &from.bytes), 2);
		CHECK_EQ(from.bytes, 0);
	}
}

static void an_ipv6_listener_takes_ipv4_unless_told_not_to(void)
{
	int both = socket_for("::", SOCK_STREAM), only = socket_for("::", SOCK_STREAM);
	int ipv4 = bound_at(HOME, SOCK_STREAM);

	CHECK_OK(set_number(both, IPPROTO_IPV6, IPV6_V6ONLY, 0));
	CHECK_ERRNO(bind_to(both, "::", port_of(ipv4)), EADDRINUSE);
	CHECK_OK(listen(both, 1));
	CHECK_ERRNO(set_number(both, IPPROTO_IPV6, IPV6_V6ONLY, 1), EINVAL);

	int near = client_of(HOME, port_of(both), SOCK_STREAM);
	int far = CHECK_OK(accept(both, NULL, NULL));

	CHECK(name_is(inet_name_by(getpeername, far), "::ffff:" HOME, port_of(near)));
	CHECK_EQ(get_number(far, SOL_SOCKET, SO_DOMAIN), AF_INET6);
	CHECK_OK(set_number(only, IPPROTO_IPV6, IPV6_V6ONLY, 1));
	CHECK_ERRNO(bind_to(only, "::ffff:" HOME, 0), EINVAL);
	CHECK_ERRNO(connect_to(only, "::ffff:" HOME, port_of(both)), ENETUNREACH);
	CHECK_OK(bind_to(only, "::", port_of(ipv4)));
	CHECK_OK(listen(only, 1));
	CHECK_ERRNO(connect_to(socket_for(HOME, SOCK_STREAM), HOME, port_of(ipv4)), ECONNREFUSED);
	CHECK_OK(listen(ipv4, 1));
	client_of("::ffff:" HOME, port_of(ipv4), SOCK_STREAM);
	CHECK_OK(accept(ipv4, NULL, NULL));
}

static void a_nonblocking_connect_reports_later(void)
{
	int server = bound_at(HOME, SOCK_STREAM), port = port_of(server);
	int fd = socket_for(HOME, SOCK_STREAM | SOCK_NONBLOCK);

	CHECK_ERRNO(connect_to(fd, HOME, port), EINPROGRESS);
	await(fd, POLLOUT);
	CHECK_EQ(events_now(fd), ENDED | POLLERR);
	CHECK_ERRNO(connect_to(fd, HOME, port), ECONNREFUSED);
	CHECK_ERRNO(connect_to(fd, HOME, port), EINPROGRESS);
	await(fd, POLLOUT);
	CHECK_EQ(pending_error(fd), ECONNREFUSED);
	CHECK_EQ(pending_error(fd), 0);
	CHECK_EQ(events_now(fd), ENDED);
	CHECK_ERRNO(connect_to(fd, HOME, port), ECONNABORTED);
	CHECK_OK(listen(server, 1));
	CHECK_ERRNO(connect_to(fd, HOME, port), EINPROGRESS);
	await(fd, POLLOUT);
	CHECK_EQ(events_now(fd), POLLOUT);
	CHECK_EQ(pending_error(fd), 0);
	CHECK_OK(connect_to(fd, HOME, port));
	CHECK_ERRNO(connect_to(fd, HOME, port), EISCONN);
	await(server, POLLIN);
	CHECK_EQ(events_now(server), POLLIN);
}

static void a_full_backlog_delays_a_connection(void)
{
	int listener = listening_at(HOME, 0), port = port_of(listener);
	int late = socket_for(HOME, SOCK_STREAM | SOCK_NONBLOCK),
	    set = set_of(late, EPOLLOUT | EPOLLET);

	client_of(HOME, port, SOCK_STREAM);
	await(listener, POLLIN);
	CHECK_ERRNO(connect_to(late, HOME, port), EINPROGRESS);
	CHECK_ERRNO(connect_to(late, HOME, port), EALREADY);
	CHECK_ERRNO(write(late, "x", 1), EAGAIN);
	CHECK_ERRNO(read(late, buffer, 1), EAGAIN);
	CHECK_EQ(events_now(late), 0);
	CHECK_EQ(reported(set), 0);
	CHECK_OK(accept(listener, NULL, NULL));
	await(set, POLLIN);
	CHECK_EQ(reported(set), EPOLLOUT);
	say(late, "late");
	hear(CHECK_OK(accept(listener, NULL, NULL)), "late");
}

static void send_large(void)
{
	int file = CHECK_OK(open("large", O_RDWR | O_CREAT, 0600));

	CHECK_EQ(write(pair.near, buffer, LARGE_BYTES), LARGE_BYTES);
	CHECK_EQ(pwrite(file, "file", 4, 0), 4);
	CHECK_EQ(sendfile(pair.near, file, NULL, 9), 4);
	CHECK_ERRNO(splice(file, NULL, pair.near, NULL, 1, 0), EINVAL);
}

static void data_arrives_whole_and_in_order(void)
{
	pair = tcp_pair();
	for (size_t i = 0; i < LARGE_BYTES; i++)
		buffer[i] = (char)(i % 251);

	pid_t child = spawn(send_large);

	memset(buffer, 0, LARGE_BYTES);
	CHECK_EQ(recv(pair.far, buffer, LARGE_BYTES, MSG_WAITALL), LARGE_BYTES);
	for (size_t i = 0; i < LARGE_BYTES; i++)
		CHECK_EQ(buffer[i], (char)(i % 251));
	CHECK_EQ(outcome(child), 0);
	CHECK_EQ(recv(pair.far, buffer, 2, MSG_PEEK), 2);
	CHECK_EQ(waiting_bytes(pair.far), 4);
	CHECK_ERRNO(recv(pair.far, buffer, 9, MSG_ERRQUEUE), EAGAIN);
	hear(pair.far, "file");
	while (send(pair.near, buffer, LARGE_BYTES, MSG_DONTWAIT) > 0)
		continue;
	CHECK_EQ(errno, EAGAIN);
	CHECK_OK(shutdown(pair.near, SHUT_WR));
	CHECK_EQ(events_now(pair.near), POLLOUT);
}

static void each_direction_ends_by_itself(void)
{
	pair = tcp_pair();
	say(pair.near, "last");
	CHECK_OK(shutdown(pair.near, SHUT_WR));
	await(pair.far, POLLRDHUP);
	CHECK_EQ(events_now(pair.far), POLLIN | POLLOUT | POLLRDHUP);
	CHECK_ERRNO(send(pair.near, "x", 1, MSG_NOSIGNAL), EPIPE);
	hear(pair.far, "last");
	hear(pair.far, "");
	say(pair.far, "reply");
	CHECK_OK(shutdown(pair.far, SHUT_WR));
	await(pair.near, POLLRDHUP);
	CHECK_EQ(events_now(pair.near), ENDED);
	hear(pair.near, "reply");
	CHECK_ERRNO(shutdown(pair.near, SHUT_RDWR), ENOTCONN);

	pair = tcp_pair();
	CHECK_OK(shutdown(pair.near, SHUT_RD));
	hear(pair.near, "");
	CHECK_EQ(events_now(pair.far), POLLOUT);
	say(pair.far, "still");
}

static void data_for_a_socket_that_is_shut_down_resets(void)
{
	pair = tcp_pair();
	CHECK_OK(shutdown(pair.far, SHUT_RDWR));
	hear(pair.near, "");
	say(pair.near, "lost");
	await(pair.near, POLLERR);
	CHECK_ERRNO(send(pair.near, "x", 1, MSG_NOSIGNAL), EPIPE);
	CHECK_ERRNO(read(pair.far, buffer, 9), ECONNRESET);
}

static void send_the_rest(void)
{
	pause_briefly();
	say(pair.near, "cd");
}

static void a_peek_can_wait_for_all(void)
{
	pair = tcp_pair();
	say(pair.near, "ab");
	await(pair.far, POLLIN);
	CHECK_EQ(recv(pair.far, buffer, 4, MSG_PEEK | MSG_WAITALL | MSG_DONTWAIT), 2);

	pid_t child = spawn(send_the_rest);

	CHECK_EQ(recv(pair.far, buffer, 4, MSG_PEEK | MSG_WAITALL), 4);
	CHECK_EQ(outcome(child), 0);
	close(pair.near);
	CHECK_EQ(recv(pair.far, buffer, 9, MSG_PEEK | MSG_WAITALL), 4);
}

static void nothing_is_left_of_an_aborted_connection(void)
{
	int listener = listening_at(HOME, 1);

	pair = tcp_pair();
	say(pair.far, "old");
	say(pair.near, "unread");
	await(pair.far, POLLIN);
	close(pair.far);
	await(pair.near, POLLERR);
	CHECK_OK(connect(pair.near, &(struct sockaddr){ .sa_family = AF_UNSPEC }, 16));
	CHECK_OK(connect_to(pair.near, HOME, port_of(listener)));
	CHECK_EQ(events_now(pair.near), POLLOUT);

	int far = CHECK_OK(accept(listener, NULL, NULL));

	close(listener);
	say(far, "unread");
	await(pair.near, POLLIN);
	close(pair.near);
	await(far, POLLERR);
	CHECK_OK(bind_to(socket_for(HOME, SOCK_STREAM), HOME, port_of(far)));
}

static void write_to_near(void)
{
	say(pair.near, "x");
}

static void the_second_write_after_a_close_fails(void)
{
	pair = tcp_pair();
	close(pair.far);
	hear(pair.near, "");
	CHECK_EQ(events_now(pair.near), POLLIN | POLLOUT | POLLRDHUP);
	inet_name_by(getpeername, pair.near);
	say(pair.near, "lost");
	await(pair.near, POLLERR);
	CHECK_EQ(events_now(pair.near), ENDED | POLLERR);
	hear(pair.near, "");
	CHECK_EQ(outcome(spawn(write_to_near)), KILLED_BY(SIGPIPE));
	CHECK_ERRNO(send(pair.near, "x", 1, MSG_NOSIGNAL), EPIPE);
	CHECK_EQ(events_now(pair.near), ENDED);
}

static void an_abrupt_close_resets(void)
{
	int listener = listening_at(HOME, 1);
	int unaccepted = client_of(HOME, port_of(listener), SOCK_STREAM);

	await(listener, POLLIN);
	close(listener);
	CHECK_ERRNO(read(unaccepted, buffer, 1), ECONNRESET);

	pair = tcp_pair();
	say(pair.near, "unread");
	await(pair.far, POLLIN);
	say(pair.far, "kept");
	close(pair.far);
	await(pair.near, POLLERR);
	hear(pair.near, "kept");
	CHECK_ERRNO(read(pair.near, buffer, 1), ECONNRESET);
	hear(pair.near, "");
	CHECK_ERRNO(getpeername(pair.near, (void *)buffer, &(socklen_t){ 99 }), ENOTCONN);

	pair = tcp_pair();
	CHECK_OK(setsockopt(pair.far, SOL_SOCKET, SO_LINGER, &(struct linger){ 1, 0 },
			    sizeof(struct linger)));
	close(pair.far);
	await(pair.near, POLLERR);
	CHECK_ERRNO(write(pair.near, "x", 1), ECONNRESET);
	CHECK_ERRNO(send(pair.near, "x", 1, MSG_NOSIGNAL), EPIPE);
}

static int bound_with(int option, const char *text, int port)
{
	int fd = socket_for(text, SOCK_STREAM);

	CHECK_OK(set_number(fd, SOL_SOCKET, option, 1));
	return bind_to(fd, text, port) ? -1 : fd;
}

static void a_port_has_one_listener(void)
{
	int first = CHECK_OK(bound_with(SO_REUSEADDR, HOME, 0)), port = port_of(first);
	int second = CHECK_OK(bound_with(SO_REUSEADDR, HOME, port));

	CHECK_ERRNO(bound_with(SO_KEEPALIVE, "0.0.0.0", port), EADDRINUSE);
	CHECK_OK(bound_with(SO_KEEPALIVE, "127.0.0.2", port));
	CHECK_OK(listen(first, 1));
	CHECK_ERRNO(listen(second, 1), EADDRINUSE);
	CHECK_ERRNO(bound_with(SO_REUSEADDR, HOME, port), EADDRINUSE);
	client_of(HOME, port, SOCK_STREAM);
	CHECK_OK(accept(first, NULL, NULL));
	close(first);
	close(second);
	/* The accepted connection still has the port. */
	CHECK_ERRNO(bound_with(SO_KEEPALIVE, HOME, port), EADDRINUSE);
	CHECK_OK(listen(CHECK_OK(bound_with(SO_REUSEADDR, HOME, port)), 1));

	first = CHECK_OK(bound_with(SO_REUSEPORT, HOME, 0));
	CHECK_OK(listen(first, 1));
	CHECK_OK(listen(CHECK_OK(bound_with(SO_REUSEPORT, HOME, port_of(first))), 1));
}

static void accept_in_vain(void)
{
	CHECK_ERRNO(accept(pair.far, NULL, NULL), EINVAL);
}

static void shutdown_ends_a_wait_in_accept(void)
{
	pair.far = listening_at(HOME, 1);

	pid_t child = spawn(accept_in_vain);

	pause_briefly();
	CHECK_OK(shutdown(pair.far, SHUT_RDWR));
	CHECK_EQ(outcome(child), 0);
	CHECK_EQ(get_number(pair.far, SOL_SOCKET, SO_ACCEPTCONN), 0);
}

static void options_are_checked_kept_and_inherited(void)
{
	static const struct {
		int level, name, given, kept, refused;
	} options[] = {
		{ IPPROTO_TCP, TCP_NODELAY, 5, 1, 0 },
		{ IPPROTO_TCP, TCP_CORK, 1, 1, 0 },
		{ IPPROTO_TCP, TCP_KEEPIDLE, 30, 30, 32768 },
		{ IPPROTO_TCP, TCP_KEEPINTVL, 5, 5, -1 },
		{ IPPROTO_TCP, TCP_KEEPCNT, 3, 3, 128 },
		{ IPPROTO_TCP, TCP_SYNCNT, 2, 2, 128 },
		{ IPPROTO_TCP, TCP_USER_TIMEOUT, 9000, 9000, -1 },
		{ IPPROTO_TCP, TCP_NOTSENT_LOWAT, 4096, 4096, 0 },
		{ IPPROTO_TCP, TCP_LINGER2, 5, 5, 0 },
		{ IPPROTO_TCP, TCP_WINDOW_CLAMP, 8192, 8192, 0 },
		{ IPPROTO_IP, IP_TOS, 16, 16, 0 },
		{ IPPROTO_IP, IP_TTL, 9, 9, 256 },
		{ IPPROTO_IP, IP_MTU_DISCOVER, 2, 2, 9 },
		{ IPPROTO_IPV6, IPV6_UNICAST_HOPS, 7, 7, -2 },
		{ IPPROTO_IPV6, IPV6_TCLASS, 32, 32, 256 },
		{ IPPROTO_IPV6, IPV6_RECVTCLASS, 1, 1, 0 },
		{ IPPROTO_IPV6, IPV6_DONTFRAG, 1, 1, 0 },
		{ SOL_SOCKET, SO_KEEPALIVE, 2, 1, 0 },
	};
	int listener = listening_at("::1", 1);
	struct tcp_info info;

	for (size_t i = 0; i < ARRAY_SIZE(options); i++) {
		int level = options[i].level, name = options[i].name;

		CHECK_OK(set_number(listener, level, name, options[i].given));
		if (options[i].refused)
			CHECK_ERRNO(set_number(listener, level, name, options[i].refused), EINVAL);
		CHECK_EQ(get_number(listener, level, name), options[i].kept);
	}
	client_of("::1", port_of(listener), SOCK_STREAM);

	int far = CHECK_OK(accept(listener, NULL, NULL));

	CHECK_EQ(get_number(far, IPPROTO_TCP, TCP_NODELAY), 1);
	CHECK_EQ(get_number(far, SOL_SOCKET, SO_KEEPALIVE), 1);
	CHECK_EQ(get_number(far, SOL_SOCKET, SO_PROTOCOL), IPPROTO_TCP);
	CHECK_OK(getsockopt(far, IPPROTO_TCP, TCP_INFO, &info, &(socklen_t){ sizeof(info) }));
	CHECK_EQ(info.tcpi_state, TCP_ESTABLISHED);
	CHECK_ERRNO(set_number(far, IPPROTO_TCP, 999, 1), ENOPROTOOPT);
	CHECK_ERRNO(setsockopt(far, IPPROTO_TCP, TCP_NODELAY, "", 1), EINVAL);
	CHECK_ERRNO(set_number(socket_for(HOME, SOCK_STREAM), IPPROTO_IPV6, IPV6_V6ONLY, 1),
		    ENOPROTOOPT);
}

static void what_is_wrong_is_refused(void)
{
	int fd = socket_for(HOME, SOCK_STREAM);
	struct inet_name name = inet_name(HOME, 0);
	struct sockaddr_storage storage = { 0 };

	CHECK_ERRNO(socket(AF_INET, SOCK_STREAM, IPPROTO_UDP), EPROTONOSUPPORT);
	CHECK_ERRNO(socket(AF_INET, SOCK_RDM, 0), ESOCKTNOSUPPORT);
	CHECK_ERRNO(socketpair(AF_INET, SOCK_STREAM, 0, (int[2]){ 0 }), EOPNOTSUPP);
	CHECK_EQ(events_now(fd), POLLOUT | POLLHUP);
	CHECK(name_is(inet_name_by(getsockname, fd), "0.0.0.0", 0));
	CHECK_ERRNO(read(fd, buffer, 1), ENOTCONN);
	CHECK_ERRNO(send(fd, "x", 1, MSG_NOSIGNAL), EPIPE);
	CHECK_ERRNO(accept(fd, NULL, NULL), EINVAL);
	CHECK_ERRNO(bind(fd, (void *)&name.address, 15), EINVAL);
	CHECK_ERRNO(bind(fd, BAD_POINTER, 16), EFAULT);
	CHECK_ERRNO(bind_to(fd, "::1", 0), EAFNOSUPPORT);
	memcpy(&storage, &name.address, name.bytes);
	CHECK_OK(bind(fd, (void *)&storage, sizeof(storage)));
	CHECK_ERRNO(bind_to(fd, HOME, 0), EINVAL);
	CHECK_OK(listen(fd, 1));
	CHECK_ERRNO(connect_to(fd, HOME, port_of(fd)), EISCONN);
	CHECK_ERRNO(read(fd, buffer, 1), ENOTCONN);
	CHECK_ERRNO(ioctl(fd, FIONREAD, buffer), EINVAL);
	CHECK_ERRNO(listen(tcp_pair().near, 1), EINVAL);
	CHECK_ERRNO(shutdown(socket_for(HOME, SOCK_STREAM), SHUT_WR), ENOTCONN);
}

static const struct test_case cases[] = {
	CASE(both_ends_know_their_addresses),
	CASE(an_ipv6_listener_takes_ipv4_unless_told_not_to),
	CASE(a_nonblocking_connect_reports_later),
	CASE(a_full_backlog_delays_a_connection),
	CASE(data_arrives_whole_and_in_order),
	CASE(each_direction_ends_by_itself),
	CASE(data_for_a_socket_that_is_shut_down_resets),
	CASE(a_peek_can_wait_for_all),
	CASE(nothing_is_left_of_an_aborted_connection),
	CASE(the_second_write_after_a_close_fails),
	CASE(an_abrupt_close_resets),
	CASE(a_port_has_one_listener),
	CASE(shutdown_ends_a_wait_in_accept),
	CASE(options_are_checked_kept_and_inherited),
	CASE(what_is_wrong_is_refused),
};

int main(int argc, char **argv)
{
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
