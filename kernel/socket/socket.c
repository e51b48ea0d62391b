/*
 * Socket creation, destruction and file operations. Besides Unix sockets, there is the netlink
 * socket on which libudev listens for new devices. It is a datagram socket that never receives
 * anything.
 */
#include "kernel/socket/socket.h"

#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/mm/user.h"
#include "kernel/proc/failure.h"
#include "kernel/proc/process.h"
#include "kernel/syscall/syscall.h"

#define SIOCOUTQ 0x5411

struct list sockets = LIST_INIT(sockets);
struct wait_queue socket_space_waiters;

static size_t socket_count;

int socket_create(int family, int type, struct socket **created)
{
	if (socket_count == SOCKET_LIMIT)
		return -ENFILE;

	struct socket *socket = memory_can_spare(sizeof(*socket)) ? kmalloc(sizeof(*socket)) : NULL;

	if (!socket)
		return -ENOMEM;
	socket->family = family;
	socket->type = type;
	socket->send_buffer_bytes = socket->receive_buffer_bytes = SOCKET_QUEUE_BYTES;
	socket->send_timeout_ns = socket->receive_timeout_ns = NEVER;
	list_init(&socket->accept_queue);
	list_init(&socket->in_accept_queue);
	list_init(&socket->messages);
	list_append(&sockets, &socket->link);
	socket_count++;
	*created = socket;
	return 0;
}

void socket_connect_pair(struct socket *first, struct socket *second)
{
	first->peer = second;
	second->peer = first;
	first->state = second->state = CONNECTED;
	first->peer_pid = second->peer_pid = current_process()->pid;
}

/* The peer gets ECONNRESET if the closed socket was never accepted or had unread data. */
static void notify_peer_closed(struct socket *peer, const struct socket *socket)
{
	peer->peer = NULL;
	peer->peer_name = socket->name;
	if (socket->type == SOCK_DGRAM) {
		poll_wake(&peer->source, POLLOUT);
		return;
	}
	peer->read_shut = peer->write_shut = true;
	if (!socket->file || !list_empty(&socket->messages))
		peer->error = -ECONNRESET;
	poll_wake(&peer->source, POLLHUP);
}

static void free_socket(struct socket *socket)
{
	list_remove(&socket->link);
	list_for_each(other, &sockets, struct socket, link)
		if (other->peer == socket)
			notify_peer_closed(other, socket);
	queue_clear(socket);
	kfree(socket);
	socket_count--;
}

void socket_destroy(struct socket *socket)
{
	struct inode *inode = socket->inode;

	list_for_each_safe(incoming, &socket->accept_queue, struct socket, in_accept_queue)
		free_socket(incoming);
	free_socket(socket);
	wake_all(&socket_space_waiters);
	if (inode)
		inode_put(inode);
	rights_put_pending();
}

int socket_take_error(struct socket *socket)
{
	int error = socket->error;

	socket->error = 0;
	return error;
}

static void socket_release(struct file *file)
{
	if (file->context)
		socket_destroy(file->context);
}

static ssize_t socket_read_iter(struct file *file, struct iov_iter *to)
{
	return to->left_bytes ? socket_receive(file->context, &(struct socket_io){ .data = to })
			      : 0;
}

static ssize_t socket_write_iter(struct file *file, struct iov_iter *from)
{
	return socket_send(file->context, &(struct socket_io){ .data = from });
}

static ssize_t socket_read(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	struct iovec iov = { to, bytes };
	struct iov_iter iter = iov_iter_of(&iov);

	return socket_read_iter(file, &iter);
}

static ssize_t socket_write(struct file *file, const void __user *from, size_t bytes,
			    uint64_t offset)
{
	struct iovec iov = { (void __user *)from, bytes };
	struct iov_iter iter = iov_iter_of(&iov);

	return socket_write_iter(file, &iter);
}

static unsigned socket_poll(struct file *file)
{
	const struct socket *socket = file->context;
	unsigned events = socket->error ? POLLERR : 0;

	if (socket->read_shut)
		events |= POLLIN | POLLRDHUP;
	if (!list_empty(&socket->messages) || socket->accept_count)
		events |= POLLIN;
	if (socket->state != LISTENING && (!socket->peer || queue_is_writable(socket->peer)))
		events |= POLLOUT;
	if ((socket->read_shut && socket->write_shut) ||
	    (socket->state == UNCONNECTED && socket->type != SOCK_DGRAM))
		events |= POLLHUP;
	return events;
}

static int readable_bytes(const struct socket *socket)
{
	uint32_t bytes = 0;

	list_for_each(message, &socket->messages, struct message, link) {
		bytes += message->end - message->start;
		if (socket->type == SOCK_DGRAM)
			break;
	}
	return (int)bytes;
}

static long socket_ioctl(struct file *file, uint32_t cmd, void __user *argument)
{
	const struct socket *socket = file->context;
	int bytes = socket->peer ? (int)socket->peer->queued_bytes : 0;

	if (cmd != FIONREAD && cmd != SIOCOUTQ)
		return -ENOTTY;
	if (cmd == FIONREAD && socket->state == LISTENING)
		return -EINVAL;
	if (cmd == FIONREAD)
		bytes = readable_bytes(socket);
	return copy_to_user(argument, &bytes, sizeof(bytes));
}

static const struct file_ops socket_ops = {
	.release = socket_release,
	.read = socket_read,
	.write = socket_write,
	.read_iter = socket_read_iter,
	.write_iter = socket_write_iter,
	.ioctl = socket_ioctl,
	.poll = socket_poll,
	.stream = true,
};

int socket_install(struct socket *socket, unsigned flags)
{
	struct file *file;
	int error = file_create_of_type(S_IFSOCK, &socket_ops, O_RDWR | flags, &file);
	int fd = error ? error : fd_install_new(file, flags & O_CLOEXEC);

	if (fd >= 0) {
		socket->file = file;
		file->context = socket;
		file->source = &socket->source;
	}
	return fd;
}

struct socket *socket_of(const struct file *file)
{
	return file->ops == &socket_ops ? file->context : NULL;
}

int socket_get(int fd, struct socket **socket)
{
	struct file *file = fd_peek(current_fs(), fd);

	if (!file)
		return -EBADF;
	*socket = socket_of(file);
	if (!*socket)
		return -ENOTSOCK;
	file_get(file);
	return 0;
}

long socket_put(struct socket *socket, long result)
{
	file_put(socket->file);
	return result;
}

int socket_wait(const struct socket *socket, struct wait_queue *queue, unsigned flags,
		uint64_t deadline_ns)
{
	if (flags & MSG_DONTWAIT || socket->file->flags & O_NONBLOCK)
		return -EAGAIN;

	int error = wait_on(queue, deadline_ns);

	if (error == -ERESTARTSYS && deadline_ns != NEVER)
		return -EINTR;
	return error == -ETIMEDOUT ? -EAGAIN : error;
}

static int create_from_args(int family, unsigned type_and_flags, int protocol,
			    struct socket **socket)
{
	int type = (int)(type_and_flags & SOCK_TYPE_MASK);

	if (type_and_flags & ~(SOCK_TYPE_MASK | O_NONBLOCK | O_CLOEXEC))
		return -EINVAL;
	if (family != AF_UNIX && family != AF_NETLINK) {
		failure_note_socket(family);
		return -EAFNOSUPPORT;
	}
	if (type == SOCK_RAW)
		type = SOCK_DGRAM;
	if (type != SOCK_DGRAM &&
	    (family != AF_UNIX || (type != SOCK_STREAM && type != SOCK_SEQPACKET)))
		return -ESOCKTNOSUPPORT;
	if (family == AF_UNIX ? protocol && protocol != AF_UNIX
			      : protocol != NETLINK_KOBJECT_UEVENT)
		return -EPROTONOSUPPORT;
	return socket_create(family, type, socket);
}

SYSCALL(socket, int family, unsigned type, int protocol)
{
	struct socket *socket;
	int error = create_from_args(family, type, protocol, &socket);

	if (error)
		return error;

	int fd = socket_install(socket, type & ~SOCK_TYPE_MASK);

	if (fd < 0)
		socket_destroy(socket);
	return fd;
}

SYSCALL(socketpair, int family, unsigned type, int protocol, int __user *to)
{
	int ends[2];

	if (family == AF_NETLINK)
		return -EOPNOTSUPP;
	ends[0] = (int)sys_socket(family, type, protocol);
	ends[1] = ends[0] < 0 ? ends[0] : (int)sys_socket(family, type, protocol);

	int error = MIN(ends[1], 0);

	if (!error) {
		socket_connect_pair(socket_of(fd_peek(current_fs(), ends[0])),
				    socket_of(fd_peek(current_fs(), ends[1])));
		error = copy_to_user(to, ends, sizeof(ends));
	}
	if (error) {
		fd_close(ends[0]);
		fd_close(ends[1]);
	}
	return error;
}
