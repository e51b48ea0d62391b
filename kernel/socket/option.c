/* setsockopt and getsockopt. Only the timeouts and SO_PASSCRED change a socket's behaviour. */
#include "kernel/mm/user.h"
#include "kernel/socket/socket.h"
#include "kernel/syscall/syscall.h"

enum {
	SO_DEBUG = 1,
	SO_REUSEADDR,
	SO_TYPE,
	SO_ERROR,
	SO_DONTROUTE,
	SO_BROADCAST,
	SO_SNDBUF,
	SO_RCVBUF,
	SO_KEEPALIVE,
	SO_OOBINLINE,
	SO_PRIORITY = 12,
	SO_LINGER,
	SO_PASSCRED = 16,
	SO_PEERCRED,
	SO_RCVTIMEO = 20,
	SO_SNDTIMEO,
	SO_ATTACH_FILTER = 26,
	SO_DETACH_FILTER,
	SO_ACCEPTCONN = 30,
	SO_SNDBUFFORCE = 32,
	SO_RCVBUFFORCE,
	SO_PROTOCOL = 38,
	SO_DOMAIN,
	SO_RCVTIMEO_NEW = 66,
	SO_SNDTIMEO_NEW,
};

#define BOOLEAN_OPTIONS                                                              \
	(BIT(SO_DEBUG) | BIT(SO_REUSEADDR) | BIT(SO_DONTROUTE) | BIT(SO_BROADCAST) | \
	 BIT(SO_KEEPALIVE) | BIT(SO_OOBINLINE) | BIT(SO_PASSCRED))
#define MIN_BUFFER_BYTES 2304
#define NOBODY UINT32_MAX

union option_value {
	int number;
	int linger[2];
	struct ucred credentials;
	struct timeval timeout;
};

bool socket_passes_credentials(const struct socket *socket)
{
	return socket->option_flags & BIT(SO_PASSCRED);
}

static bool is_boolean_option(unsigned option)
{
	return option <= SO_PASSCRED && BOOLEAN_OPTIONS & BIT(option);
}

/* The _NEW options have 64-bit times for every program. */
static bool has_32_bit_times(unsigned option)
{
	return in_compat_syscall() && (option == SO_RCVTIMEO || option == SO_SNDTIMEO);
}

static int set_timeout(uint64_t *timeout_ns, unsigned option, const void __user *from, size_t bytes)
{
	union option_value value;
	size_t needed = layout_bytes(timeval_layout(), has_32_bit_times(option));
	struct timeval time;
	uint64_t ns;

	if (bytes < needed)
		return -EINVAL;
	if (copy_from_user(&value, from, needed))
		return -EFAULT;
	if (has_32_bit_times(option))
		compat_unpack(&time, &value, timeval_layout());
	else
		time = value.timeout;

	int error = duration_of(time.tv_sec, time.tv_usec, NS_PER_US, &ns);

	if (error)
		return -EDOM;
	*timeout_ns = ns ? ns : NEVER;
	return 0;
}

/* Linux reports twice the requested size. */
static int buffer_bytes(int asked)
{
	return 2 * CLAMP(asked, MIN_BUFFER_BYTES, (int)SOCKET_QUEUE_BYTES);
}

static int set_option(struct socket *socket, unsigned option, const void __user *from, int bytes)
{
	int number;

	if (bytes < (int)sizeof(number))
		return -EINVAL;
	if (copy_from_user(&number, from, sizeof(number)))
		return -EFAULT;
	switch (option) {
	case SO_RCVTIMEO:
	case SO_RCVTIMEO_NEW:
		return set_timeout(&socket->receive_timeout_ns, option, from, bytes);
	case SO_SNDTIMEO:
	case SO_SNDTIMEO_NEW:
		return set_timeout(&socket->send_timeout_ns, option, from, bytes);
	case SO_SNDBUF:
	case SO_SNDBUFFORCE:
		socket->send_buffer_bytes = buffer_bytes(number);
		return 0;
	case SO_RCVBUF:
	case SO_RCVBUFFORCE:
		socket->receive_buffer_bytes = buffer_bytes(number);
		return 0;
	case SO_LINGER: /* sent data is already in the peer's queue */
	case SO_PRIORITY:
		return 0;
	case SO_ATTACH_FILTER: /* no netlink message ever arrives, so a filter has no work */
	case SO_DETACH_FILTER:
		return socket->family == AF_NETLINK ? 0 : -ENOPROTOOPT;
	default:
		if (!is_boolean_option(option))
			return -ENOPROTOOPT;
		socket->option_flags =
			(socket->option_flags & ~BIT(option)) | (number ? BIT(option) : 0);
		return 0;
	}
}

SYSCALL(setsockopt, int fd, int level, unsigned option, const void __user *from, int bytes)
{
	struct socket *socket;
	int error = socket_get(fd, &socket);

	if (error)
		return error;
	error = level == SOL_SOCKET ? set_option(socket, option, from, bytes) : -EOPNOTSUPP;
	return socket_put(socket, error);
}

/* Returns the option's value, which is never negative, or an errno. */
static int get_number(struct socket *socket, unsigned option)
{
	switch (option) {
	case SO_TYPE:
		return socket->family == AF_NETLINK ? SOCK_RAW : socket->type;
	case SO_DOMAIN:
		return socket->family;
	case SO_PROTOCOL:
		return socket->family == AF_NETLINK ? NETLINK_KOBJECT_UEVENT : 0;
	case SO_ERROR:
		return -socket_take_error(socket);
	case SO_ACCEPTCONN:
		return socket->state == LISTENING;
	case SO_SNDBUF:
		return socket->send_buffer_bytes;
	case SO_RCVBUF:
		return socket->receive_buffer_bytes;
	case SO_PRIORITY:
		return 0;
	default:
		return is_boolean_option(option) ? !!(socket->option_flags & BIT(option))
						 : -ENOPROTOOPT;
	}
}

static int get_timeout(uint64_t ns, unsigned option, union option_value *value)
{
	const struct timeval time = timeval_of(ns == NEVER ? 0 : ns);

	if (has_32_bit_times(option))
		compat_pack(value, &time, timeval_layout());
	else
		value->timeout = time;
	return (int)layout_bytes(timeval_layout(), has_32_bit_times(option));
}

/* Returns the value's size, or an errno. */
static int get_option(struct socket *socket, unsigned option, union option_value *value)
{
	uint32_t owner = socket->peer_pid ? 0 : NOBODY;

	switch (option) {
	case SO_PEERCRED:
		value->credentials = (struct ucred){ socket->peer_pid, owner, owner };
		return sizeof(value->credentials);
	case SO_RCVTIMEO:
	case SO_RCVTIMEO_NEW:
		return get_timeout(socket->receive_timeout_ns, option, value);
	case SO_SNDTIMEO:
	case SO_SNDTIMEO_NEW:
		return get_timeout(socket->send_timeout_ns, option, value);
	case SO_LINGER:
		value->linger[0] = value->linger[1] = 0;
		return sizeof(value->linger);
	default:
		value->number = get_number(socket, option);
		return value->number < 0 ? value->number : (int)sizeof(value->number);
	}
}

SYSCALL(getsockopt, int fd, int level, unsigned option, void __user *to, int __user *bytes_in_out)
{
	union option_value value;
	struct socket *socket;
	int capacity, bytes = socket_get(fd, &socket);

	if (bytes)
		return bytes;
	bytes = level == SOL_SOCKET ? get_option(socket, option, &value) : -EOPNOTSUPP;
	if (socket_put(socket, bytes) < 0)
		return bytes;
	if (copy_from_user(&capacity, bytes_in_out, sizeof(capacity)))
		return -EFAULT;
	if (capacity < 0)
		return -EINVAL;
	bytes = MIN(bytes, capacity);
	if (copy_to_user(to, &value, bytes))
		return -EFAULT;
	return copy_to_user(bytes_in_out, &bytes, sizeof(bytes));
}
