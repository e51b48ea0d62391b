/* recvfrom and recvmsg: a message's data, with the sender's address, credentials and files. */
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/socket/socket.h"
#include "kernel/syscall/syscall.h"

static size_t control_data_space(const struct socket_io *io)
{
	size_t capacity = io->control_capacity - io->control_bytes;

	return capacity - MIN(capacity, user_size(cmsghdr_layout()));
}

/* Appends a control message, which must fit. Returns false if the copy faults. */
static bool put_control(struct socket_io *io, int level, int type, const void *data, size_t bytes)
{
	size_t header_bytes = user_size(cmsghdr_layout());
	struct cmsghdr header = { header_bytes + bytes, level, type };
	char __user *to = io->control + io->control_bytes;
	size_t end = io->control_bytes + ROUND_UP(header.cmsg_len, user_word_bytes());

	if (struct_to_user(to, &header, cmsghdr_layout()) ||
	    copy_to_user(to + header_bytes, data, bytes))
		return false;
	io->control_bytes = MIN(end, io->control_capacity);
	return true;
}

void socket_put_control(struct socket_io *io, int level, int type, const void *data, size_t bytes)
{
	if (control_data_space(io) < bytes || !put_control(io, level, type, data, bytes))
		io->result_flags |= MSG_CTRUNC;
}

/* Files that do not fit, or that get no descriptor, are closed along with their message. */
static void put_rights(struct socket_io *io, const struct rights *rights)
{
	size_t wanted = MIN(rights->count, control_data_space(io) / sizeof(int)), count = 0;
	int fds[SCM_MAX_FD];

	for (; count < wanted; count++) {
		fds[count] = fd_install(rights->files[count], io->flags & MSG_CMSG_CLOEXEC);
		if (fds[count] < 0)
			break;
	}
	if (count && !put_control(io, SOL_SOCKET, SCM_RIGHTS, fds, count * sizeof(int)))
		while (count)
			fd_close(fds[--count]);
	if (count < rights->count)
		io->result_flags |= MSG_CTRUNC;
}

static void note_sender(const struct socket *socket, struct socket_io *io,
			const struct message *message)
{
	io->sender = message->sender;
	io->name.bytes = message->name_bytes;
	memcpy(&io->name.address, message->data + message->end, message->name_bytes);
	if (socket->ops->describe)
		socket->ops->describe(socket, io);
}

static ssize_t take_packet(struct socket *socket, struct socket_io *io)
{
	const struct message *message = list_first(&socket->messages, struct message, link);
	size_t whole = message->end, bytes = MIN(whole, io->data->left_bytes);

	if (iov_iter_write(io->data, message->data, bytes))
		return -EFAULT;
	if (bytes < whole)
		io->result_flags |= MSG_TRUNC;
	note_sender(socket, io, message);
	if (message->rights)
		put_rights(io, message->rights);
	if (!(io->flags & MSG_PEEK))
		queue_remove_first(socket);
	return (ssize_t)(io->flags & MSG_TRUNC ? whole : bytes);
}

static void consume(struct socket *socket, struct message *message, size_t bytes)
{
	rights_notinflight(message->rights);
	rights_put_later(message->rights);
	message->rights = NULL;
	message->start += bytes;
	if (message->start == message->end)
		queue_remove_first(socket);
}

/*
 * A stream read stops after a message that carries files. With SO_PASSCRED, it also stops before a
 * message from a different sender.
 */
static ssize_t take_stream(struct socket *socket, struct socket_io *io, bool *finished)
{
	ssize_t done = 0;

	list_for_each_safe(message, &socket->messages, struct message, link) {
		size_t bytes = MIN(message->end - message->start, io->data->left_bytes);

		*finished = io->sender.pid &&
			    memcmp(&io->sender, &message->sender, sizeof(io->sender)) != 0 &&
			    socket_has_option(socket, SO_PASSCRED);
		if (*finished)
			break;
		if (iov_iter_write(io->data, message->data + message->start, bytes)) {
			*finished = true;
			return done ? done : -EFAULT;
		}
		done += (ssize_t)bytes;
		*finished = message->rights || !io->data->left_bytes;
		if (!io->sender.pid)
			note_sender(socket, io, message);
		if (message->rights)
			put_rights(io, message->rights);
		if (!(io->flags & MSG_PEEK))
			consume(socket, message, bytes);
		if (*finished)
			break;
	}
	*finished |= (io->flags & (MSG_WAITALL | MSG_PEEK)) != MSG_WAITALL;
	return done;
}

/* If another reader has emptied the queue first, this leaves *finished false. */
static ssize_t take(struct socket *socket, struct socket_io *io, bool *finished)
{
	ssize_t result = 0;

	mutex_lock(&socket->reading);
	*finished = !list_empty(&socket->messages);
	if (*finished)
		result = socket->type == SOCK_STREAM ? take_stream(socket, io, finished)
						     : take_packet(socket, io);
	mutex_unlock(&socket->reading);
	rights_put_pending();
	return result;
}

static bool lacks_connection(const struct socket *socket)
{
	return socket->type != SOCK_DGRAM &&
	       (socket->state == UNCONNECTED || socket->state == LISTENING);
}

/* Only TCP lets MSG_PEEK wait for all. If the wait fails, the peek gives what there is. */
static void wait_to_peek_all(struct socket *socket, const struct socket_io *io,
			     uint64_t deadline_ns)
{
	int error = 0;

	while (!error && !lacks_connection(socket) && !socket->read_shut &&
	       queue_has_space(socket) && queue_readable_bytes(socket) < io->data->left_bytes)
		error = socket_wait(socket, &socket->source.waiters, io->flags, deadline_ns);
}

ssize_t socket_receive(struct socket *socket, struct socket_io *io)
{
	uint64_t deadline_ns = deadline_after(socket->receive_timeout_ns);
	ssize_t done = 0, result = 0;

	if (io->flags & MSG_OOB)
		return -EOPNOTSUPP;
	if (io->flags & MSG_ERRQUEUE && socket->family != AF_UNIX)
		return -EAGAIN;
	if (io->flags & MSG_PEEK && io->flags & MSG_WAITALL && socket->ops == &tcp_ops)
		wait_to_peek_all(socket, io, deadline_ns);
	for (bool finished = false; !finished && result >= 0; done += MAX(result, 0)) {
		if (socket->type == SOCK_DGRAM && socket->error)
			result = socket_take_error(socket);
		else if (!list_empty(&socket->messages))
			result = take(socket, io, &finished);
		else if (lacks_connection(socket))
			result = socket->ops == &unix_ops && socket->type == SOCK_STREAM
					 ? -EINVAL
					 : -ENOTCONN;
		else if (socket->read_shut) /* a pending EPIPE is for the next write */
			return done || socket->error == -EPIPE ? done : socket_take_error(socket);
		else
			result = socket_wait(socket, &socket->source.waiters, io->flags,
					     deadline_ns);
	}
	return done ? done : result;
}

SYSCALL(recvfrom, int fd, void __user *to, size_t bytes, unsigned flags, void __user *name,
	int __user *name_bytes)
{
	struct iovec iov = { to, bytes };
	struct iov_iter data = iov_iter_of(&iov);
	struct socket_io io = { .data = &data, .flags = flags };
	struct socket *socket;
	int error = socket_get(fd, &socket);

	if (error)
		return error;

	long result = socket_put(socket, socket_receive(socket, &io));

	if (result >= 0 && name)
		error = name_to_user(&io.name, name, name_bytes);
	return error ? error : result;
}

static int report(struct msghdr *header, const struct socket_io *io, struct msghdr __user *to)
{
	if (header->msg_name) {
		size_t bytes = MIN((uint32_t)header->msg_namelen, io->name.bytes);

		if (copy_to_user(header->msg_name, &io->name.address, bytes))
			return -EFAULT;
		header->msg_namelen = (int32_t)io->name.bytes;
	}
	header->msg_controllen = io->control_bytes;
	header->msg_flags = io->result_flags | (io->flags & MSG_CMSG_CLOEXEC);
	return struct_to_user(to, header, msghdr_layout());
}

static ssize_t receive_msghdr(struct socket *socket, struct msghdr __user *user_header,
			      unsigned flags)
{
	struct msghdr header;

	if (struct_from_user(&header, user_header, msghdr_layout()))
		return -EFAULT;
	if (header.msg_iovlen > UIO_MAXIOV)
		return -EMSGSIZE;
	if (header.msg_name && header.msg_namelen < 0)
		return -EINVAL;

	struct iov_iter data;
	struct socket_io io = { .data = &data,
				.flags = flags,
				.control = header.msg_control,
				.control_capacity =
					header.msg_control ? header.msg_controllen : 0 };
	ssize_t result = iov_iter_from_user(&data, header.msg_iov, header.msg_iovlen);

	if (!result)
		result = socket_receive(socket, &io);
	kfree(data.iov);
	return result >= 0 && report(&header, &io, user_header) ? -EFAULT : result;
}

SYSCALL(recvmsg, int fd, struct msghdr __user *user_header, unsigned flags)
{
	struct socket *socket;
	int error = socket_get(fd, &socket);

	return error ? error : socket_put(socket, receive_msghdr(socket, user_header, flags));
}
