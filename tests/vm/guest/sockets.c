/* Tests Unix sockets. The same cases also run on the host's Linux. */
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/uio.h>

#include "tests/vm/guest/ready.h"
#include "tests/vm/guest/socket.h"

#define LARGE_BYTES (MIB + 13)
#define NETLINK_KOBJECT_UEVENT 15

static char buffer[LARGE_BYTES];
static struct pair pair;

static int option(int fd, int which)
{
	int value;

	CHECK_OK(getsockopt(fd, SOL_SOCKET, which, &value, &(socklen_t){ sizeof(value) }));
	return value;
}

static struct name name_by(int (*get)(int, struct sockaddr *, socklen_t *), int fd)
{
	struct name name = { .bytes = sizeof(name.address) };

	CHECK_OK(get(fd, (struct sockaddr *)&name.address, &name.bytes));
	return name;
}

static bool same_name(struct name first, struct name second)
{
	return first.bytes == second.bytes && !memcmp(&first.address, &second.address, first.bytes);
}

static void a_stream_joins_and_splits_writes(void)
{
	struct stat status;

	pair = pair_of(SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC);
	CHECK(!fstat(pair.near, &status) && S_ISSOCK(status.st_mode));
	CHECK_EQ(fcntl(pair.far, F_GETFD), FD_CLOEXEC);
	CHECK_ERRNO(read(pair.far, buffer, 1), EAGAIN);
	CHECK_EQ(events_now(pair.far), POLLOUT);
	say(pair.near, "ab");
	say(pair.near, "");
	say(pair.near, "cd");
	say(pair.far, "back");
	CHECK_EQ(waiting_bytes(pair.far), 4);
	CHECK_EQ(recv(pair.far, buffer, 3, MSG_PEEK), 3);
	CHECK_ERRNO(read(pair.far, BAD_POINTER, 1), EFAULT);
	CHECK_ERRNO(write(pair.far, BAD_POINTER, 1), EFAULT);
	CHECK_EQ(read(pair.far, buffer, 1), 1);
	hear(pair.far, "bcd");
	hear(pair.near, "back");
	CHECK_ERRNO(lseek(pair.near, 0, SEEK_SET), ESPIPE);
}

static void write_much(void)
{
	struct iovec pieces[] = { { buffer, 5 }, { NULL, 0 }, { buffer + 5, LARGE_BYTES - 5 } };

	for (size_t i = 0; i < LARGE_BYTES; i++)
		buffer[i] = (char)(i % 251);
	CHECK_EQ(writev(pair.near, pieces, ARRAY_SIZE(pieces)), LARGE_BYTES);
}

static void a_large_write_waits_for_its_reader(void)
{
	pair = pair_of(SOCK_STREAM);

	pid_t child = spawn(write_much);

	CHECK_EQ(recv(pair.far, buffer, LARGE_BYTES, MSG_WAITALL), LARGE_BYTES);
	for (size_t i = 0; i < LARGE_BYTES; i++)
		CHECK_EQ(buffer[i], (char)(i % 251));
	CHECK_EQ(outcome(child), 0);
}

static void a_full_socket_gives_an_edge_when_it_drains(void)
{
	const int types[] = { SOCK_STREAM, SOCK_DGRAM, SOCK_SEQPACKET };

	for (size_t i = 0; i < ARRAY_SIZE(types); i++) {
		pair = pair_of(types[i] | SOCK_NONBLOCK);

		int set = set_of(pair.near, EPOLLOUT | EPOLLET);

		CHECK_EQ(reported(set), EPOLLOUT);
		CHECK_EQ(reported(set), 0);
		while (write(pair.near, buffer, 3000) > 0)
			continue;
		CHECK(errno == EAGAIN && !events_now(pair.near));
		while (read(pair.far, buffer, 3000) > 0)
			continue;
		CHECK_EQ(reported(set), EPOLLOUT);
	}
}

static void write_to_nobody(void)
{
	signal(SIGPIPE, SIG_DFL);
	say(pair.near, "lost");
}

static void each_direction_can_be_shut(void)
{
	pair = pair_of(SOCK_STREAM);
	say(pair.near, "last");
	CHECK_OK(shutdown(pair.near, SHUT_WR));
	CHECK_EQ(events_now(pair.far), POLLIN | POLLOUT | POLLRDHUP);
	hear(pair.far, "last");
	hear(pair.far, "");
	CHECK_ERRNO(send(pair.near, "x", 1, MSG_NOSIGNAL), EPIPE);
	CHECK_EQ(outcome(spawn(write_to_nobody)), KILLED_BY(SIGPIPE));
	say(pair.far, "reply");
	close(pair.far);
	CHECK_EQ(events_now(pair.near), POLLIN | POLLOUT | POLLRDHUP | POLLHUP);
	hear(pair.near, "reply");
	hear(pair.near, "");
	CHECK_ERRNO(shutdown(pair.near, 3), EINVAL);
}

static void closing_with_unread_data_resets(void)
{
	pair = pair_of(SOCK_STREAM);
	say(pair.near, "unread");
	close(pair.far);
	CHECK(events_now(pair.near) & POLLERR);
	CHECK_ERRNO(read(pair.near, buffer, 1), ECONNRESET);
	hear(pair.near, "");
}

static void packets_keep_their_ends(void)
{
	for (int seqpacket = 0; seqpacket < 2; seqpacket++) {
		struct iovec pieces[] = { { buffer, 3000 }, { buffer + 3000, 60000 } };
		struct msghdr message = { .msg_iov = pieces, .msg_iovlen = 1 };

		pair = pair_of(seqpacket ? SOCK_SEQPACKET : SOCK_DGRAM);
		say(pair.near, "one");
		say(pair.near, "");
		CHECK_EQ(writev(pair.near, pieces, 2), 63000);
		CHECK_EQ(writev(pair.near, pieces, 2), 63000);
		CHECK_EQ(waiting_bytes(pair.far), seqpacket ? 126003 : 3);
		CHECK_EQ(recv(pair.far, buffer, 1, MSG_PEEK | MSG_TRUNC), 3);
		hear(pair.far, "one");
		hear(pair.far, "");
		CHECK_EQ(readv(pair.far, pieces, 2), 63000);
		CHECK_EQ(recvmsg(pair.far, &message, 0), 3000);
		CHECK_EQ(message.msg_flags, MSG_TRUNC);
		CHECK_ERRNO(recv(pair.far, buffer, 1, MSG_DONTWAIT), EAGAIN);
		CHECK_OK(setsockopt(pair.near, SOL_SOCKET, SO_SNDBUF, &(int){ 100000 },
				    sizeof(int)));
		CHECK_ERRNO(write(pair.near, buffer, LARGE_BYTES), EMSGSIZE);
		close(pair.far);
		CHECK_ERRNO(send(pair.near, "x", 1, MSG_NOSIGNAL),
			    seqpacket ? EPIPE : ECONNREFUSED);
	}
}

static void call_and_greet(void)
{
	pause_briefly();
	say(connected_to(path_name("moved"), SOCK_STREAM), "hello");
}

static void a_path_leads_to_its_listener(void)
{
	struct name name = path_name("door"), caller = { .bytes = sizeof(caller.address) };
	int listener = bound_to(name, SOCK_STREAM), other = socket(AF_UNIX, SOCK_STREAM, 0);
	struct ucred peer;
	struct stat status;

	CHECK(!stat("door", &status) && S_ISSOCK(status.st_mode));
	CHECK_ERRNO(open("door", O_RDWR), ENXIO);
	CHECK_ERRNO(bind(other, NAME(name)), EADDRINUSE);
	CHECK_ERRNO(connect(other, NAME(name)), ECONNREFUSED);
	CHECK_ERRNO(connect(socket(AF_UNIX, SOCK_DGRAM, 0), NAME(name)), EPROTOTYPE);
	CHECK_OK(listen(listener, 1));
	CHECK(option(listener, SO_ACCEPTCONN) && !events_now(listener));
	CHECK_OK(rename("door", "moved"));
	CHECK_ERRNO(connect(other, NAME(name)), ENOENT);

	pid_t child = spawn(call_and_greet);
	int fd = CHECK_OK(accept(listener, (struct sockaddr *)&caller.address, &caller.bytes));

	hear(fd, "hello");
	CHECK_EQ(outcome(child), 0);
	CHECK_EQ(caller.bytes, sizeof(sa_family_t));
	CHECK(same_name(name_by(getsockname, fd), name) &&
	      same_name(name_by(getpeername, fd), caller));
	CHECK_OK(getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){ sizeof(peer) }));
	CHECK(peer.pid == child && peer.uid == getuid() && peer.gid == getgid());
	close(listener);
	name = path_name("moved");
	CHECK_ERRNO(connect(other, NAME(name)), ECONNREFUSED);
}

/* The kernel chooses the name (autobind), so that it cannot clash with another on the host. */
static int bound_to_any(int type, struct name *name)
{
	int fd = bound_to((struct name){ { .sun_family = AF_UNIX }, sizeof(sa_family_t) }, type);

	*name = name_by(getsockname, fd);
	CHECK(name->bytes == sizeof(sa_family_t) + 6 && !name->address.sun_path[0]);
	return fd;
}

static void connections_wait_in_the_backlog(void)
{
	struct name name;
	int listener = bound_to_any(SOCK_SEQPACKET, &name);
	int late = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK, 0);

	CHECK_ERRNO(bind(late, NAME(name)), EADDRINUSE);
	CHECK_OK(listen(listener, 1));

	int first = connected_to(name, SOCK_SEQPACKET), second = connected_to(name, SOCK_SEQPACKET);

	CHECK_ERRNO(connect(late, NAME(name)), EAGAIN);
	CHECK(same_name(name_by(getpeername, first), name));
	say(first, "early");
	CHECK_EQ(events_now(listener), POLLIN);

	int fd = CHECK_OK(accept4(listener, NULL, NULL, SOCK_NONBLOCK));

	hear(fd, "early");
	CHECK_ERRNO(read(fd, buffer, 1), EAGAIN);
	CHECK_ERRNO(connect(first, NAME(name)), EISCONN);
	CHECK_OK(connect(late, NAME(name)));
	close(listener);
	CHECK_EQ(option(second, SO_ERROR), ECONNRESET);
	CHECK_EQ(option(second, SO_ERROR), 0);
	bound_to(name, SOCK_SEQPACKET);
}

static void a_datagram_says_who_sent_it(void)
{
	struct name server_name = path_name("server"), client_name, from = { .bytes = 100 };
	int server = bound_to(server_name, SOCK_DGRAM);
	int client = bound_to_any(SOCK_DGRAM, &client_name), other = socket(AF_UNIX, SOCK_DGRAM, 0);

	CHECK_ERRNO(write(client, "x", 1), ENOTCONN);
	CHECK_EQ(sendto(client, "ask", 3, 0, NAME(server_name)), 3);
	CHECK_EQ(recvfrom(server, buffer, 9, 0, (struct sockaddr *)&from.address, &from.bytes), 3);
	CHECK(same_name(from, client_name));
	CHECK_OK(connect(server, NAME(from)));
	say(server, "answer");
	hear(client, "answer");
	CHECK_ERRNO(sendto(other, "x", 1, 0, NAME(server_name)), EPERM);
	CHECK_OK(connect(server, &(struct sockaddr){ .sa_family = AF_UNSPEC }, 2));
	CHECK_EQ(sendto(other, "x", 1, 0, NAME(server_name)), 1);
	CHECK_EQ(recvfrom(server, buffer, 9, 0, (struct sockaddr *)&from.address, &from.bytes), 1);
	CHECK_EQ(from.bytes, 0);
}

static void options_are_kept_and_timeouts_end_waits(void)
{
	struct timeval timeout = { 0, 20000 }, kept;
	uint64_t start_ns = monotonic_ns();

	pair = pair_of(SOCK_STREAM);
	CHECK(option(pair.near, SO_TYPE) == SOCK_STREAM && option(pair.near, SO_DOMAIN) == AF_UNIX);
	CHECK_OK(setsockopt(pair.near, SOL_SOCKET, SO_REUSEADDR, &(int){ 7 }, sizeof(int)));
	CHECK_EQ(option(pair.near, SO_REUSEADDR), 1);
	CHECK_OK(setsockopt(pair.near, SOL_SOCKET, SO_SNDBUF, &(int){ 65536 }, sizeof(int)));
	CHECK_EQ(option(pair.near, SO_SNDBUF), 131072);
	CHECK_ERRNO(setsockopt(pair.near, SOL_SOCKET, 9999, &(int){ 1 }, sizeof(int)), ENOPROTOOPT);
	CHECK_ERRNO(setsockopt(pair.near, 6, 1, &(int){ 1 }, sizeof(int)), EOPNOTSUPP);
	CHECK_OK(setsockopt(pair.near, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout)));
	CHECK_OK(setsockopt(pair.near, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout)));
	CHECK_OK(getsockopt(pair.near, SOL_SOCKET, SO_RCVTIMEO, &kept,
			    &(socklen_t){ sizeof(kept) }));
	CHECK_EQ(kept.tv_usec, timeout.tv_usec);
	CHECK_ERRNO(read(pair.near, buffer, 1), EAGAIN);
	CHECK(monotonic_ns() - start_ns >= 10 * NS_PER_MS);
	CHECK(CHECK_OK(write(pair.near, buffer, LARGE_BYTES)) < (long)LARGE_BYTES);
	CHECK_ERRNO(write(pair.near, buffer, LARGE_BYTES), EAGAIN);
}

static void what_is_wrong_is_refused(void)
{
	int fd = CHECK_OK(socket(AF_UNIX, SOCK_STREAM, 0));
	struct name name = path_name("missing/door");

	CHECK_ERRNO(socket(AF_UNSPEC, SOCK_STREAM, 0), EAFNOSUPPORT);
	CHECK_ERRNO(socket(AF_UNIX, SOCK_RDM, 0), ESOCKTNOSUPPORT);
	CHECK_ERRNO(socket(AF_UNIX, SOCK_STREAM, 6), EPROTONOSUPPORT);
	CHECK_ERRNO(socketpair(AF_UNIX, SOCK_STREAM, 0, BAD_POINTER), EFAULT);
	CHECK_ERRNO(listen(creat("file", 0644), 1), ENOTSOCK);
	CHECK_ERRNO(listen(fd, 1), EINVAL);
	CHECK_ERRNO(accept(fd, NULL, NULL), EINVAL);
	CHECK_ERRNO(read(fd, buffer, 1), EINVAL);
	CHECK_ERRNO(write(fd, buffer, 1), ENOTCONN);
	CHECK_ERRNO(getpeername(fd, (struct sockaddr *)&name.address, &name.bytes), ENOTCONN);
	CHECK_EQ(events_now(fd), POLLOUT | POLLHUP);
	CHECK_ERRNO(bind(fd, NAME(name)), ENOENT);
	CHECK_ERRNO(bind(fd, (struct sockaddr *)buffer, 111), EINVAL);
	CHECK_ERRNO(bind(fd, BAD_POINTER, 10), EFAULT);
	name = path_name("file");
	CHECK_ERRNO(connect(fd, NAME(name)), ECONNREFUSED);
	memset(name.address.sun_path, 'n', sizeof(name.address.sun_path));
	name.bytes = sizeof(name.address);
	CHECK_OK(bind(fd, NAME(name)));
	CHECK_EQ(name_by(getsockname, fd).bytes, name.bytes + 1);
	name = path_name("second");
	CHECK_ERRNO(bind(fd, NAME(name)), EINVAL);
	CHECK_ERRNO(access("second", F_OK), ENOENT);
}

/* The socket joins no multicast group, so it gets no events on the host either. */
static void a_socket_for_device_events_is_silent(void)
{
	int fd = CHECK_OK(socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK, NETLINK_KOBJECT_UEVENT));

	CHECK_OK(bind(fd, &(struct sockaddr){ .sa_family = AF_NETLINK }, 12));
	CHECK_OK(setsockopt(fd, SOL_SOCKET, SO_PASSCRED, &(int){ 1 }, sizeof(int)));
	CHECK_EQ(name_by(getsockname, fd).bytes, 12);
	CHECK_EQ(option(fd, SO_PROTOCOL), NETLINK_KOBJECT_UEVENT);
	CHECK_EQ(events_now(fd), POLLOUT);
	CHECK_ERRNO(read(fd, buffer, 1), EAGAIN);
}

static const struct test_case cases[] = {
	CASE(a_stream_joins_and_splits_writes),
	CASE(a_large_write_waits_for_its_reader),
	CASE(a_full_socket_gives_an_edge_when_it_drains),
	CASE(each_direction_can_be_shut),
	CASE(closing_with_unread_data_resets),
	CASE(packets_keep_their_ends),
	CASE(a_path_leads_to_its_listener),
	CASE(connections_wait_in_the_backlog),
	CASE(a_datagram_says_who_sent_it),
	CASE(options_are_kept_and_timeouts_end_waits),
	CASE(what_is_wrong_is_refused),
	CASE(a_socket_for_device_events_is_silent),
};

int main(int argc, char **argv)
{
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
