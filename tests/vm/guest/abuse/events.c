/* The workers' system calls on sockets, event files, pseudo-terminals and locks. */
#include <fcntl.h>
#include <net/if.h>
#include <sys/epoll.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/timerfd.h>

#include "tests/vm/guest/abuse/abuse.h"
#include "tests/vm/guest/inet.h"

/* Each kind of file has its own descriptors, so that most system calls get the right kind. */
enum {
	SOCKETS = 6,
	FD_SOCKET = FD_COUNT,
	FD_SET = FD_SOCKET + SOCKETS, /* three of each from here on */
	FD_EVENT = FD_SET + 3,
	FD_TERMINAL = FD_EVENT + 3,
	FD_END = FD_TERMINAL + 3,
};

static long any_fd(void)
{
	return one_in(8) ? some_fd() : FD_SOCKET + below(FD_END - FD_SOCKET);
}

static long fd_among(long first, long count)
{
	return one_in(12) ? any_fd() : first + below(count);
}

static long maybe_corrupt(void *data, size_t bytes)
{
	if (one_in(3))
		corrupt(data, bytes);
	return place(data, bytes);
}

static long some_inet_address(bool is_ipv6)
{
	static const char *const texts[][4] = {
		{ "127.0.0.1", "127.0.0.2", "0.0.0.0", "192.0.2.1" },
		{ "::1", "::", "::ffff:127.0.0.1", "2001:db8::1" }
	};
	struct inet_name name = inet_name(texts[is_ipv6][below(4)], (int)below(4));

	return place(&name.address, sizeof(name.address));
}

static long some_address(long family)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };

	if (family != AF_UNIX)
		return some_inet_address(family == AF_INET6);
	address.sun_path[one_in(3) ? 0 : 1] = (char)ONE_OF('a', 'b', 's', 't');
	if (one_in(20))
		address.sun_family = ONE_OF(AF_UNSPEC, AF_NETLINK, AF_INET);
	return place(&address, sizeof(address));
}

/* A half-corrupted pointer could point anywhere in the worker, so it is replaced entirely. */
static void *maybe_edge_pointer(void *pointer)
{
	return one_in(30) ? (void *)edge_pointer() : pointer;
}

/* The message's buffers are at the start of the scratch memory, away from place()'s copies. */
static long some_message(void)
{
	struct parts {
		struct cmsghdr header;
		int fds[4];
		struct iovec iov[2];
	} *parts = (void *)scratch;
	struct msghdr message = { .msg_iovlen = 2,
				  .msg_controllen = one_in(3) ? 0 : offsetof(struct parts, iov) };

	parts->header = (struct cmsghdr){ .cmsg_len = CMSG_LEN(sizeof(int) * below(5)),
					  .cmsg_level = SOL_SOCKET,
					  .cmsg_type = one_in(10) ? SCM_CREDENTIALS : SCM_RIGHTS };
	for (size_t i = 0; i < ARRAY_SIZE(parts->fds); i++)
		parts->fds[i] = (int)fd_among(FD_SOCKET, SOCKETS);
	for (size_t i = 0; i < ARRAY_SIZE(parts->iov); i++)
		parts->iov[i].iov_len = below(ONE_OF(9, 9000));
	if (one_in(4))
		corrupt(parts, sizeof(*parts));
	if (one_in(3))
		corrupt(&message, sizeof(message));
	for (size_t i = 0; i < ARRAY_SIZE(parts->iov); i++)
		parts->iov[i].iov_base = maybe_edge_pointer(scratch + PAGE_BYTES);
	message.msg_name = maybe_edge_pointer(NULL);
	message.msg_iov = maybe_edge_pointer(parts->iov);
	message.msg_control = maybe_edge_pointer(parts);
	return place(&message, sizeof(message));
}

static long some_epoll_event(void)
{
	struct epoll_event event = { .events = below(EPOLLHUP) |
					       ONE_OF(0, 0, EPOLLET, EPOLLONESHOT) };

	return maybe_corrupt(&event, sizeof(event));
}

static long some_range(void)
{
	struct flock range = { (short)below(3), (short)below(3), below(20), below(12) - 2, 0 };

	return maybe_corrupt(&range, sizeof(range));
}

static long some_small_numbers(void)
{
	long numbers[8] = { below(3) * below(120) };

	return maybe_corrupt(numbers, sizeof(numbers));
}

long some_event_argument(char kind)
{
	long waiting = one_in(8) ? 0 : O_NONBLOCK;

	switch (kind) {
	case 'A':
		return any_fd();
	case 'S':
		return fd_among(FD_SOCKET, SOCKETS);
	case 'E':
		return fd_among(FD_SET, 3);
	case 'V':
		return fd_among(FD_EVENT, 3);
	case 'T':
		return fd_among(FD_TERMINAL, 3);
	case 'u':
		return ONE_OF(AF_UNIX, AF_UNIX, AF_INET, AF_INET6, AF_NETLINK, below(20) - 1);
	case 'y':
		return ONE_OF(SOCK_STREAM, SOCK_STREAM, SOCK_DGRAM, SOCK_SEQPACKET, below(8)) |
		       waiting;
	case 'w': /* flags of a new descriptor */
		return one_in(10) ? edge_number() : waiting;
	case 'd':
		return some_address(ONE_OF(AF_UNIX, AF_INET, AF_INET6));
	case 'D': /* an address's length */
		return one_in(6) ? below(140) : ONE_OF(4, sizeof(struct sockaddr_in6));
	case 'h':
		return some_message();
	case 'H': /* send or receive flags */
		return (waiting ? MSG_DONTWAIT : 0) |
		       ONE_OF(0, 0, 0, MSG_PEEK, MSG_TRUNC, MSG_WAITALL, edge_number());
	case 'c':
		return ONE_OF(EPOLL_CTL_ADD, EPOLL_CTL_ADD, EPOLL_CTL_ADD, below(5));
	case 'e':
		return some_epoll_event();
	case 'k':
		return some_range();
	case 'K':
		return ONE_OF(F_GETLK, F_SETLK, F_SETLKW, F_OFD_GETLK, F_OFD_SETLK, F_OFD_SETLKW);
	case 'j':
		return ONE_OF(LOCK_SH, LOCK_EX, LOCK_UN, 0) | (waiting ? LOCK_NB : 0);
	case 'i':
		return some_small_numbers();
	case 'q': /* a socket option */
		return one_in(4) ? below(70) : below(40);
	case 'Y': /* its level */
		return ONE_OF(SOL_SOCKET, SOL_SOCKET, IPPROTO_IP, IPPROTO_IPV6, IPPROTO_TCP);
	case 'Q':
		return ONE_OF(TCGETS, TCSETS, TCSETSF, TCFLSH, TCXONC, TIOCSPTLCK, TIOCPKT, TIOCSTI,
			      TIOCSWINSZ, TIOCSCTTY, TIOCCONS, FIONREAD, TIOCOUTQ);
	case '0':
	case '1':
		return kind - '0';
	default:
		abort();
	}
}

static long run_maker(const struct action *action)
{
	long wanted = action->first_fd + below(action->first_fd == FD_SOCKET ? SOCKETS : 3);

	return keep_as(run_call(action), wanted);
}

static long run_socketpair(const struct action *action)
{
	int ends[2] = { -1, -1 };
	long first = FD_SOCKET + below(SOCKETS), second = FD_SOCKET + below(SOCKETS);
	long type = some_event_argument('y');
	long result = call(SYS_socketpair, AF_UNIX, type, 0,
			   one_in(10) ? edge_pointer() : (long)ends, 0, 0);

	keep_as(ends[0], first);
	keep_as(ends[1], second);
	return result;
}

/* Sets up a connection, because the steps rarely occur in the right order by chance. */
static long run_server(const struct action *action)
{
	long listener = FD_SOCKET + below(SOCKETS), caller = FD_SOCKET + below(SOCKETS);
	long family = ONE_OF(AF_UNIX, AF_INET, AF_INET6), type = some_event_argument('y');
	long address = some_address(family);
	long bytes = family == AF_UNIX ? 4 : sizeof(struct sockaddr_in6);

	keep_as(call(SYS_socket, family, type, 0, 0, 0, 0), listener);
	call(SYS_bind, listener, address, bytes, 0, 0, 0);
	call(SYS_listen, listener, below(3), 0, 0, 0, 0);
	keep_as(call(SYS_socket, family, type, 0, 0, 0, 0), caller);
	return call(SYS_connect, caller, address, bytes, 0, 0, 0);
}

/* Asks about "lo", with an ioctl and with a netlink request for links or addresses. */
static long run_interface(const struct action *action)
{
	struct ifreq request = { .ifr_name = "lo" };
	uint16_t message[16] = { sizeof(message), 0, ONE_OF(18, 22, below(40)), ONE_OF(1, 0x301) };
	long fd = FD_SOCKET + below(SOCKETS);

	if (one_in(2))
		keep_as(call(SYS_socket, AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK, 0, 0, 0, 0), fd);
	call(SYS_ioctl, fd, ONE_OF(SIOCGIFCONF, SIOCGIFADDR, SIOCGIFNAME + below(64)),
	     place(&request, sizeof(request)), 0, 0, 0);
	return call(SYS_sendto, fd, maybe_corrupt(message, sizeof(message)), below(40),
		    MSG_DONTWAIT, 0, 0);
}

/* Closes any received descriptors, which would otherwise fill the table. */
static long run_recvmsg(const struct action *action)
{
	long result = run_call(action);

	syscall(SYS_close_range, FD_END, FD_END + 100, 0);
	return result;
}

static long run_openpty(const struct action *action)
{
	long master = FD_TERMINAL + below(3), slave = FD_TERMINAL + below(3);
	long flags = O_RDWR | O_NOCTTY | (one_in(8) ? 0 : O_NONBLOCK);

	keep_as(call(SYS_openat, AT_FDCWD, (long)"/dev/ptmx", flags, 0, 0, 0), master);
	call(SYS_ioctl, master, TIOCSPTLCK, (long)&(int){ 0 }, 0, 0, 0);
	return keep_as(call(SYS_ioctl, master, TIOCGPTPEER, flags, 0, 0, 0), slave);
}

void open_events(void)
{
	for (int i = 0; i < SOCKETS; i += 2) {
		int ends[2] = { -1, -1 };

		socketpair(AF_UNIX, (i ? SOCK_STREAM : SOCK_DGRAM) | SOCK_NONBLOCK, 0, ends);
		keep_as(ends[1], FD_SOCKET + i + 1);
		keep_as(ends[0], FD_SOCKET + i);
	}
	for (int i = 0; i < 3; i++) {
		keep_as(epoll_create1(0), FD_SET + i);
		keep_as(timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK), FD_EVENT + i);
	}
}

/* clang-format off */
#define MAKER(call, how_often, letters, first) \
	{ #call, how_often, run_maker, SYS_##call, letters, .first_fd = (first) }
#define AS(label, call, how_often, letters) ACTION(label, how_often, run_call, SYS_##call, letters)

const struct action event_actions[] = {
	AS("read-event", read, 12, "Abl"), AS("write-event", write, 12, "Abl"),
	AS("readv-event", readv, 2, "Avs"), AS("writev-event", writev, 2, "Avs"),
	AS("ioctl-event", ioctl, 2, "AQi"), AS("close-event", close, 2, "A"),

	MAKER(epoll_create1, 2, "z", FD_SET), CALL(epoll_ctl, 16, "EcAe"),
#ifdef SYS_epoll_wait
	CALL(epoll_wait, 3, "Ebs0"),
#endif
	CALL(epoll_pwait, 3, "Ebs0"), CALL(epoll_pwait2, 2, "Ebsti8"),
	MAKER(eventfd2, 2, "sw", FD_EVENT), MAKER(timerfd_create, 2, "sw", FD_EVENT),
	MAKER(signalfd4, 1, "-i8w", FD_EVENT), CALL(timerfd_settime, 4, "Vstb"),
	CALL(timerfd_gettime, 1, "Vb"),

	MAKER(socket, 2, "uyz", FD_SOCKET), OWN("socketpair", 8, run_socketpair),
	OWN("server", 8, run_server), MAKER(accept4, 5, "Sbiw", FD_SOCKET), CALL(bind, 2, "SdD"),
	CALL(listen, 1, "Ss"), CALL(connect, 3, "SdD"), CALL(shutdown, 1, "Ss"),
	CALL(sendto, 3, "SblHdD"), CALL(recvfrom, 4, "SblHbi"), CALL(sendmsg, 20, "ShH"),
	ACTION("recvmsg", 12, run_recvmsg, SYS_recvmsg, "ShH"),
	CALL(getsockname, 1, "Sbi"), CALL(getpeername, 1, "Sbi"), CALL(setsockopt, 3, "SYqil"),
	CALL(getsockopt, 2, "SYqbi"), OWN("interface", 2, run_interface),
	CALL(sendmmsg, 1, "Sh1H"),

	OWN("openpty", 2, run_openpty), AS("ioctl-terminal", ioctl, 6, "TQi"),
	CALL(flock, 4, "fj"), AS("lock", fcntl, 10, "fKk"),
	{ NULL },
};
/* clang-format on */
