/* Receiving: a message's data, and with it the sender's name, credentials and open files. */
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/socket/socket.h"
#include "kernel/syscall/syscall.h"

static size_t control_data_room(const struct exchange *exchange)
{
	size_t room = exchange->control_room - exchange->control_bytes;

	return room - MIN(room, sizeof(struct cmsghdr));
}

/* The data must fit. Returns whether the program got it. */
static bool put_control(struct exchange *exchange, int type, const void *data, size_t bytes)
{
	struct cmsghdr header = { sizeof(header) + bytes, SOL_SOCKET, type };
	char __user *to = exchange->control + exchange->control_bytes;
	size_t end = exchange->control_bytes + ROUND_UP(header.cmsg_len, CMSG_ALIGNMENT);

	if (copy_to_user(to, &header, sizeof(header)) ||
	    copy_to_user(to + sizeof(header), data, bytes))
		return false;
	exchange->control_bytes = MIN(end, exchange->control_room);
	return true;
}

static void put_credentials(struct exchange *exchange, int sender)
{
	struct ucred credentials = { .pid = sender };

	if (control_data_room(exchange) < sizeof(credentials) ||
	    !put_control(exchange, SCM_CREDENTIALS, &credentials, sizeof(credentials)))
		exchange->result_flags |= MSG_CTRUNC;
}

/* Files that find no room, or no descriptor, are closed with their message. */
static void put_rights(struct exchange *exchange, const struct rights *rights)
{
	size_t wanted = MIN(rights->count, control_data_room(exchange) / sizeof(int)), count = 0;
	int fds[SCM_MAX_FD];

	for (; count < wanted; count++) {
		fds[count] = fd_install(rights->files[count], exchange->flags & MSG_CMSG_CLOEXEC);
		if (fds[count] < 0)
			break;
	}
	if (count && !put_control(exchange, SCM_RIGHTS, fds, count * sizeof(int)))
		while (count)
			fd_close(fds[--count]);
	if (count < rights->count)
		exchange->result_flags |= MSG_CTRUNC;
}

static void note_sender(const struct socket *socket, struct exchange *exchange,
			const struct message *message)
{
	exchange->sender = message->sender;
	exchange->name.bytes = message->name_bytes;
	memcpy(&exchange->name.address, message->data + message->end, message->name_bytes);
	if (socket_passes_credentials(socket))
		put_credentials(exchange, message->sender);
}

static ssize_t take_packet(struct socket *socket, struct exchange *exchange)
{
	const struct message *message = list_first(&socket->messages, struct message, link);
	size_t whole = message->end, bytes = MIN(whole, exchange->data->left_bytes);

	if (iov_iter_write(exchange->data, message->data, bytes))
		return -EFAULT;
	if (bytes < whole)
		exchange->result_flags |= MSG_TRUNC;
	note_sender(socket, exchange, message);
	if (message->rights)
		put_rights(exchange, message->rights);
	if (!(exchange->flags & MSG_PEEK))
		queue_remove_first(socket);
	return (ssize_t)(exchange->flags & MSG_TRUNC ? whole : bytes);
}

static void consume(struct socket *socket, struct message *message, size_t bytes)
{
	rights_notinflight(message->rights);
	rights_give_up(message->rights);
	message->rights = NULL;
	message->start += bytes;
	if (message->start == message->end)
		queue_remove_first(socket);
}

/* A read ends after a message with files, and before one from another sender if it must say who. */
static ssize_t take_stream(struct socket *socket, struct exchange *exchange, bool *finished)
{
	ssize_t done = 0;

	list_for_each_safe(message, &socket->messages, struct message, link) {
		size_t bytes = MIN(message->end - message->start, exchange->data->left_bytes);

		*finished = exchange->sender && exchange->sender != message->sender &&
			    socket_passes_credentials(socket);
		if (*finished)
			break;
		if (iov_iter_write(exchange->data, message->data + message->start, bytes)) {
			*finished = true;
			return done ? done : -EFAULT;
		}
		done += (ssize_t)bytes;
		*finished = message->rights || !exchange->data->left_bytes;
		if (!exchange->sender)
			note_sender(socket, exchange, message);
		if (message->rights)
			put_rights(exchange, message->rights);
		if (!(exchange->flags & MSG_PEEK))
			consume(socket, message, bytes);
		if (*finished)
			break;
	}
	*finished |= (exchange->flags & (MSG_WAITALL | MSG_PEEK)) != MSG_WAITALL;
	return done;
}

/* Another reader may have taken everything first, which leaves `finished` false. */
static ssize_t take(struct socket *socket, struct exchange *exchange, bool *finished)
{
	ssize_t result = 0;

	mutex_lock(&socket->reading);
	*finished = !list_empty(&socket->messages);
	if (*finished)
		result = socket->type == SOCK_STREAM ? take_stream(socket, exchange, finished)
						     : take_packet(socket, exchange);
	mutex_unlock(&socket->reading);
	rights_settle();
	return result;
}

ssize_t socket_receive(struct socket *socket, struct exchange *exchange)
{
	uint64_t deadline_ns = deadline_after(socket->receive_timeout_ns);
	ssize_t done = 0, result = 0;

	if (exchange->flags & MSG_OOB)
		return -EOPNOTSUPP;
	if (socket->type != SOCK_DGRAM && socket->state != CONNECTED)
		return socket->type == SOCK_STREAM ? -EINVAL : -ENOTCONN;
	for (bool finished = false; !finished && result >= 0; done += MAX(result, 0)) {
		if (!list_empty(&socket->messages))
			result = take(socket, exchange, &finished);
		else if (socket->read_shut)
			return done ? done : socket_take_error(socket);
		else
			result = socket_wait(socket, &socket->source.waiters, exchange->flags,
					     deadline_ns);
	}
	return done ? done : result;
}

SYSCALL(recvfrom, int fd, void __user *to, size_t bytes, unsigned flags, void __user *name,
	int __user *name_bytes)
{
	struct iovec piece = { to, bytes };
	struct iov_iter data = iov_iter_of(&piece);
	struct exchange exchange = { .data = &data, .flags = flags };
	struct socket *socket;
	int error = socket_get(fd, &socket);

	if (error)
		return error;

	long result = socket_put(socket, socket_receive(socket, &exchange));

	if (result >= 0 && name)
		error = name_to_user(exchange.name, name, name_bytes);
	return error ? error : result;
}

static int report(struct msghdr *header, const struct exchange *exchange, struct msghdr __user *to)
{
	if (header->msg_name) {
		size_t bytes = MIN((uint32_t)header->msg_namelen, exchange->name.bytes);

		if (copy_to_user(header->msg_name, &exchange->name.address, bytes))
			return -EFAULT;
		header->msg_namelen = (int32_t)exchange->name.bytes;
	}
	header->msg_controllen = exchange->control_bytes;
	header->msg_flags = exchange->result_flags | (exchange->flags & MSG_CMSG_CLOEXEC);
	return copy_to_user(to, header, sizeof(*header));
}

static ssize_t receive_described(struct socket *socket, struct msghdr __user *described,
				 unsigned flags)
{
	struct msghdr header;

	if (copy_from_user(&header, described, sizeof(header)))
		return -EFAULT;
	if (header.msg_iovlen > UIO_MAXIOV)
		return -EMSGSIZE;
	if (header.msg_name && header.msg_namelen < 0)
		return -EINVAL;

	struct iov_iter data;
	struct exchange exchange = { .data = &data,
				     .flags = flags,
				     .control = header.msg_control,
				     .control_room =
					     header.msg_control ? header.msg_controllen : 0 };
	ssize_t result = iov_iter_from_user(&data, header.msg_iov, header.msg_iovlen);

	if (!result)
		result = socket_receive(socket, &exchange);
	kfree(data.iov);
	return result >= 0 && report(&header, &exchange, described) ? -EFAULT : result;
}

SYSCALL(recvmsg, int fd, struct msghdr __user *described, unsigned flags)
{
	struct socket *socket;
	int error = socket_get(fd, &socket);

	return error ? error : socket_put(socket, receive_described(socket, described, flags));
}
