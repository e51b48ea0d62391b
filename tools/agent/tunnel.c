/*
 * The guest's ends of --forward and --reverse. The agent buffers nothing: what a socket does not
 * take stays with the launcher, and what the launcher has no space for stays in the socket.
 */
#include "tools/agent/tunnel.h"

#include <err.h>
#include <errno.h>
#include <netinet/in.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "kernel/lib/base.h"
#include "tools/agent/clock.h"
#include "tools/agent/port.h"

#define SOCKET_FLAGS (SOCK_NONBLOCK | SOCK_CLOEXEC)

struct tunnel {
	bool is_open;
	bool is_reading; /* the end of the program's data has not been reported */
	bool is_blocked; /* EVENT_TUNNEL_TAKEN is owed once the socket is writable */
	bool is_broken;	 /* a write has failed */
	int fd;
	int32_t window; /* how many more bytes the launcher has space for */
	uint32_t taken;
};

static struct tunnel tunnels[TUNNELS_MAX];
static unsigned slots_used; /* all later slots have never been open */
static struct listener {
	int fd;
	uint16_t port;
} listeners[REVERSE_PORTS_MAX];
static unsigned listener_count;

static void note_traffic(const struct tunnel *tunnel)
{
	clock_note_traffic(tunnel >= &tunnels[FIRST_FORWARD_SLOT]);
}

static void report(enum event kind, const struct tunnel *tunnel, const void *payload, size_t length)
{
	port_send(kind, tunnel - tunnels, payload, length);
	note_traffic(tunnel);
}

static void open_tunnel(struct tunnel *tunnel, int fd)
{
	*tunnel = (struct tunnel){
		.is_open = true, .is_reading = true, .fd = fd, .window = TUNNEL_WINDOW_BYTES
	};
	slots_used = MAX(slots_used, (unsigned)(tunnel - tunnels) + 1);
}

/* The wildcard address takes connections to ::1 and to all of 127.0.0.0/8. */
int tunnels_listen(const char *payload)
{
	struct listener *listener = &listeners[listener_count];

	if (listener_count == REVERSE_PORTS_MAX)
		return -EMFILE;
	memcpy(&listener->port, payload, sizeof(listener->port));

	const struct sockaddr_in6 any = { .sin6_family = AF_INET6,
					  .sin6_port = htons(listener->port) };

	listener->fd = socket(AF_INET6, SOCK_STREAM | SOCKET_FLAGS, 0);
	if (listener->fd < 0 || bind(listener->fd, (const struct sockaddr *)&any, sizeof(any)) ||
	    listen(listener->fd, TUNNELS_MAX))
		return -errno;
	listener_count++;
	return 0;
}

static struct tunnel *free_reverse_slot(void)
{
	for (unsigned slot = 0; slot < FIRST_FORWARD_SLOT; slot++)
		if (!tunnels[slot].is_open)
			return &tunnels[slot];
	return NULL;
}

static void accept_all(const struct listener *listener)
{
	for (struct tunnel *tunnel; (tunnel = free_reverse_slot());) {
		int fd = accept4(listener->fd, NULL, NULL, SOCKET_FLAGS);

		if (fd < 0)
			return;
		open_tunnel(tunnel, fd);
		report(EVENT_TUNNEL_OPENED, tunnel, &listener->port, sizeof(listener->port));
	}
}

/* Returns a socket that is connected or waits for space in the backlog, or -1. */
static int connect_to(const void *address, socklen_t bytes)
{
	int fd = socket(((const struct sockaddr *)address)->sa_family, SOCK_STREAM | SOCKET_FLAGS,
			0);
	int error = 0;

	if (fd < 0)
		return -1;
	if (connect(fd, address, bytes) && errno == EINPROGRESS &&
	    !getsockopt(fd, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){ sizeof(error) }) && !error)
		return fd;
	close(fd);
	return -1;
}

/* A server that listens on "localhost" may have chosen either family. */
static void connect_tunnel(struct tunnel *tunnel, uint16_t port)
{
	const struct sockaddr_in ipv4 = { .sin_family = AF_INET,
					  .sin_port = htons(port),
					  .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	const struct sockaddr_in6 ipv6 = { .sin6_family = AF_INET6,
					   .sin6_port = htons(port),
					   .sin6_addr = IN6ADDR_LOOPBACK_INIT };
	int fd = connect_to(&ipv4, sizeof(ipv4));

	if (fd < 0)
		fd = connect_to(&ipv6, sizeof(ipv6));
	if (fd >= 0)
		open_tunnel(tunnel, fd);
	report(fd < 0 ? EVENT_TUNNEL_REFUSED : EVENT_TUNNEL_OPENED, tunnel, &port, sizeof(port));
}

/* Returns how many bytes it has relayed. */
static ssize_t relay(struct tunnel *tunnel)
{
	ssize_t count = port_relay(EVENT_TUNNEL_DATA, tunnel - tunnels, tunnel->fd);

	if (count > 0) {
		tunnel->window -= (int32_t)count;
		note_traffic(tunnel);
	} else if (!count || errno != EAGAIN) {
		tunnel->is_reading = false;
		report(count || tunnel->is_broken ? EVENT_TUNNEL_RESET : EVENT_TUNNEL_END, tunnel,
		       NULL, 0);
	}
	return MAX(count, 0);
}

static void report_taken(struct tunnel *tunnel)
{
	tunnel->is_blocked = false;
	report(EVENT_TUNNEL_TAKEN, tunnel, &tunnel->taken, sizeof(tunnel->taken));
}

/* After a failure, what the program has sent is still relayed before the reset is reported. */
static void deliver(struct tunnel *tunnel, const char *data, size_t bytes, bool is_last)
{
	ssize_t count = bytes ? write(tunnel->fd, data, bytes) : 0;

	if (count < 0 && errno != EAGAIN) {
		tunnel->is_broken = true;
		count = (ssize_t)bytes;
		if (!tunnel->is_reading)
			report(EVENT_TUNNEL_RESET, tunnel, NULL, 0);
	}
	tunnel->taken = MAX(count, 0);
	/* A shutdown would abort a connection that still waits in the backlog. */
	tunnel->is_blocked = tunnel->taken < bytes ||
			     (is_last && write(tunnel->fd, "", 0) < 0 && errno == EAGAIN);
	if (tunnel->is_blocked)
		return;
	if (is_last) {
		shutdown(tunnel->fd, SHUT_WR);
		tunnel->taken++;
	}
	report_taken(tunnel);
}

static void close_tunnel(struct tunnel *tunnel, bool resets)
{
	const struct linger linger = { .l_onoff = resets };

	setsockopt(tunnel->fd, SOL_SOCKET, SO_LINGER, &linger, sizeof(linger));
	close(tunnel->fd);
	*tunnel = (struct tunnel){ 0 };
	report(EVENT_TUNNEL_CLOSED, tunnel, NULL, 0);
}

void tunnels_serve_notice(const struct message_header *header)
{
	static union {
		char data[NOTICE_PAYLOAD_MAX];
		uint32_t number;
	} payload;
	struct tunnel *tunnel = &tunnels[header->slot];

	if (header->length > sizeof(payload))
		errx(1, "garbled notice");
	port_read(&payload, header->length);
	switch (header->kind) {
	case NOTICE_RESUME_CLOCK:
		clock_resume();
		return;
	case NOTICE_LEND_TIME:
		clock_lend(payload.number);
		return;
	case NOTICE_CONNECT:
		connect_tunnel(tunnel, payload.number);
		break;
	case NOTICE_DATA:
	case NOTICE_LAST_DATA:
		deliver(tunnel, payload.data, header->length, header->kind == NOTICE_LAST_DATA);
		break;
	case NOTICE_WINDOW:
		tunnel->window += (int32_t)payload.number;
		break;
	case NOTICE_CLOSE:
		close_tunnel(tunnel, payload.number);
		break;
	default:
		errx(1, "garbled notice");
	}
	note_traffic(tunnel);
}

void tunnels_drain(void)
{
	for (unsigned i = 0; i < listener_count; i++)
		accept_all(&listeners[i]);
	for (struct tunnel *tunnel = tunnels; tunnel < tunnels + slots_used; tunnel++) {
		int left = 0;

		if (!tunnel->is_reading)
			continue;
		ioctl(tunnel->fd, FIONREAD, &left);
		while (left >= 0 && tunnel->is_reading && relay(tunnel))
			left -= (int)MIN((size_t)MAX(left, 1), EVENT_PAYLOAD_MAX);
	}
}

unsigned tunnels_prepare_poll(struct pollfd fds[TUNNEL_FDS])
{
	bool has_space = free_reverse_slot();

	for (unsigned i = 0; i < listener_count; i++)
		*fds++ = (struct pollfd){ has_space ? listeners[i].fd : -1, POLLIN, 0 };
	for (const struct tunnel *tunnel = tunnels; tunnel < tunnels + slots_used; tunnel++) {
		int events = (tunnel->is_reading && tunnel->window > 0 ? POLLIN : 0) |
			     (tunnel->is_blocked ? POLLOUT : 0);

		*fds++ = (struct pollfd){ events ? tunnel->fd : -1, (short)events, 0 };
	}
	return listener_count + slots_used;
}

void tunnels_relay(const struct pollfd *fds, unsigned count)
{
	for (unsigned i = 0; i < listener_count; i++)
		if (fds[i].revents)
			accept_all(&listeners[i]);
	for (unsigned i = listener_count; i < count; i++) {
		if (fds[i].revents & POLLIN)
			relay(&tunnels[i - listener_count]);
		if (fds[i].revents & POLLOUT)
			report_taken(&tunnels[i - listener_count]);
	}
}
