/*
 * sendto and sendmsg. The data is copied in first, which may sleep, and the destination socket is
 * looked up afterwards.
 */
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/proc/process.h"
#include "kernel/socket/rights.h"
#include "kernel/socket/socket.h"
#include "kernel/syscall/syscall.h"

#define CONTROL_LIMIT_BYTES (20 * KIB)

static int deliver(struct socket *socket, struct socket_io *io, struct message *message,
		   uint64_t deadline_ns)
{
	for (;;) {
		struct socket *target;
		int error = socket->ops->find_target(socket, &io->name, &target);

		if (error)
			return error;
		if (queue_has_space(target)) {
			message->sender = io->sender.pid ? io->sender : current_ucred();
			message->rights = io->rights;
			io->rights = NULL;
			queue_add(target, message);
			return 0;
		}
		error = socket_wait(socket, &socket_space_waiters, io->flags, deadline_ns);
		if (error)
			return error;
	}
}

static int send_message(struct socket *socket, struct socket_io *io, size_t bytes,
			uint64_t deadline_ns)
{
	struct message *message = message_create(bytes, &socket->name);

	if (!message)
		return -ENOBUFS;

	int error = iov_iter_read(io->data, message->data, bytes);

	if (!error)
		error = deliver(socket, io, message, deadline_ns);
	if (error)
		message_free(message);
	return error;
}

ssize_t socket_send_stream(struct socket *socket, struct socket_io *io)
{
	uint64_t deadline_ns = deadline_after(socket->send_timeout_ns);
	struct socket *target;
	int error = socket->ops->find_target(socket, &io->name, &target);
	size_t done = 0;

	while (!error && io->data->left_bytes) {
		size_t bytes = MIN(io->data->left_bytes, message_page_capacity(&socket->name));

		error = send_message(socket, io, bytes, deadline_ns);
		done += error ? 0 : bytes;
	}
	return done ? (ssize_t)done : error;
}

ssize_t socket_send_packet(struct socket *socket, struct socket_io *io)
{
	size_t bytes = io->data->left_bytes;

	if (bytes > SOCKET_QUEUE_BYTES)
		return -EMSGSIZE;

	int error = send_message(socket, io, bytes, deadline_after(socket->send_timeout_ns));

	return error ? error : (ssize_t)bytes;
}

ssize_t socket_send(struct socket *socket, struct socket_io *io)
{
	ssize_t result = io->flags & MSG_OOB ? -EOPNOTSUPP : socket->ops->send(socket, io);

	if (result == -EPIPE && socket->type == SOCK_STREAM && !(io->flags & MSG_NOSIGNAL))
		signal_caller(SIGPIPE);
	return result;
}

SYSCALL(sendto, int fd, void __user *from, size_t bytes, unsigned flags, const void __user *name,
	int name_bytes)
{
	struct iovec iov = { from, bytes };
	struct iov_iter data = iov_iter_of(&iov);
	struct socket_io io = { .data = &data, .flags = flags };
	struct socket *socket;
	int error = socket_get(fd, &socket);

	if (error)
		return error;
	if (name && name_bytes)
		error = name_from_user(&io.name, name, name_bytes);
	return socket_put(socket, error ? error : socket_send(socket, &io));
}

/* Permissions are not checked, so a program may send the credentials of any process. */
static int read_credentials(struct socket_io *io, const char __user *from, size_t bytes)
{
	struct ucred credentials;

	if (bytes != sizeof(credentials))
		return -EINVAL;
	if (copy_from_user(&credentials, from, bytes))
		return -EFAULT;
	io->sender = credentials;
	return process_find(credentials.pid) ? 0 : -ESRCH;
}

static int read_control(struct socket_io *io, const char __user *control, size_t bytes)
{
	size_t header_bytes = user_size(cmsghdr_layout());
	struct cmsghdr header;
	int error = bytes > CONTROL_LIMIT_BYTES ? -ENOBUFS : 0;

	for (size_t at = 0; !error && at + header_bytes <= bytes;
	     at += ROUND_UP(header.cmsg_len, user_word_bytes())) {
		if (struct_from_user(&header, control + at, cmsghdr_layout()))
			return -EFAULT;
		if (header.cmsg_len < header_bytes || header.cmsg_len > bytes - at)
			return -EINVAL;

		const char __user *data = control + at + header_bytes;
		size_t data_bytes = header.cmsg_len - header_bytes;

		if (header.cmsg_level != SOL_SOCKET)
			continue;
		if (header.cmsg_type == SCM_RIGHTS)
			error = rights_add(&io->rights, data, data_bytes / sizeof(int));
		else if (header.cmsg_type == SCM_CREDENTIALS)
			error = read_credentials(io, data, data_bytes);
		else
			error = -EINVAL;
	}
	return error;
}

static ssize_t send_msghdr(struct socket *socket, const struct msghdr *header, unsigned flags)
{
	struct iov_iter data;
	struct socket_io io = { .data = &data, .flags = flags };
	ssize_t result = iov_iter_from_user(&data, header->msg_iov, header->msg_iovlen);

	if (!result && header->msg_name && header->msg_namelen)
		result = name_from_user(&io.name, header->msg_name, header->msg_namelen);
	if (!result && socket->family == AF_UNIX)
		result = read_control(&io, header->msg_control, header->msg_controllen);

	bool had_rights = io.rights;

	if (!result)
		result = socket_send(socket, &io);
	kfree(data.iov);
	if (had_rights) {
		rights_put_later(io.rights);
		rights_put_pending();
		/* Another thread may have closed the sent files while this one slept. */
		rights_collect_garbage();
	}
	return result;
}

SYSCALL(sendmsg, int fd, const struct msghdr __user *from, unsigned flags)
{
	struct msghdr header;
	struct socket *socket;
	int error = socket_get(fd, &socket);

	if (error)
		return error;
	error = struct_from_user(&header, from, msghdr_layout());
	if (!error && header.msg_iovlen > UIO_MAXIOV)
		error = -EMSGSIZE;
	return socket_put(socket, error ? error : send_msghdr(socket, &header, flags));
}
