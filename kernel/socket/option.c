/* setsockopt and getsockopt. This file has the level SOL_SOCKET, and inet_option.c the others. */
#include "kernel/lib/string.h"
#include "kernel/mm/user.h"
#include "kernel/socket/loopback.h"
#include "kernel/socket/socket.h"
#include "kernel/syscall/syscall.h"

#define BOOLEAN_OPTIONS                                                              \
	(BIT(SO_DEBUG) | BIT(SO_REUSEADDR) | BIT(SO_DONTROUTE) | BIT(SO_BROADCAST) | \
	 BIT(SO_KEEPALIVE) | BIT(SO_OOBINLINE) | BIT(SO_REUSEPORT) | BIT(SO_PASSCRED))
#define MIN_BUFFER_BYTES 2304
#define NOBODY UINT32_MAX

union option_value {
	int number;
	struct linger linger;
	struct tcp_info tcp_info;
	struct ucred credentials;
	struct timeval timeout;
};

static bool is_inet(const struct socket *socket)
{
	return socket->family == AF_INET || socket->family == AF_INET6;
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

static int set_linger(struct socket *socket, const void __user *from, size_t bytes)
{
	struct linger linger;

	if (bytes < sizeof(linger))
		return -EINVAL;
	if (copy_from_user(&linger, from, sizeof(linger)))
		return -EFAULT;
	socket->linger = (struct linger){ !!linger.l_onoff, linger.l_linger };
	return 0;
}

/* Every socket uses the only interface already. An empty name stands for any interface. */
static int bind_to_device(const void __user *from, size_t bytes)
{
	char name[IFNAMSIZ] = { 0 };

	if (copy_from_user(name, from, MIN(bytes, sizeof(name) - 1)))
		return -EFAULT;
	return !name[0] || !strcmp(name, LOOPBACK_NAME) ? 0 : -ENODEV;
}

static int set_option(struct socket *socket, unsigned option, const void __user *from, int bytes)
{
	int number;

	if (option == SO_BINDTODEVICE && bytes >= 0)
		return bind_to_device(from, bytes);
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
	case SO_LINGER:
		return set_linger(socket, from, bytes);
	case SO_PRIORITY:
		return 0;
	case SO_ATTACH_FILTER: /* no device event ever arrives, so a filter has no work */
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
	if (level == SOL_SOCKET)
		error = set_option(socket, option, from, bytes);
	else
		error = is_inet(socket) ? inet_set_option(socket, level, option, from, bytes)
					: -EOPNOTSUPP;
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
		return socket->protocol;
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
	switch (option) {
	case SO_PEERCRED:
		value->credentials = socket->peer_cred.pid ? socket->peer_cred
							   : (struct ucred){ 0, NOBODY, NOBODY };
		return sizeof(value->credentials);
	case SO_RCVTIMEO:
	case SO_RCVTIMEO_NEW:
		return get_timeout(socket->receive_timeout_ns, option, value);
	case SO_SNDTIMEO:
	case SO_SNDTIMEO_NEW:
		return get_timeout(socket->send_timeout_ns, option, value);
	case SO_LINGER:
		value->linger = socket->linger;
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
	if (level == SOL_SOCKET)
		bytes = get_option(socket, option, &value);
	else
		bytes = is_inet(socket) ? inet_get_option(socket, level, option, &value)
					: -EOPNOTSUPP;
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
