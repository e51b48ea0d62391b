/* A socket's life cycle and its file operations. */
#include "kernel/socket/socket.h"

#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/mm/user.h"
#include "kernel/proc/process.h"
#include "kernel/socket/loopback.h"

#define SIOCOUTQ 0x5411

struct list sockets = LIST_INIT(sockets);
struct wait_queue socket_space_waiters;

static size_t socket_count;

int socket_create(const struct socket_ops *ops, int family, int type, int protocol,
		  struct socket **created)
{
	if (socket_count == SOCKET_LIMIT)
		return -ENFILE;

	struct socket *socket = memory_can_spare(sizeof(*socket)) ? kmalloc(sizeof(*socket)) : NULL;

	if (!socket)
		return -ENOMEM;
	socket->ops = ops;
	socket->family = family;
	socket->type = type;
	socket->protocol = protocol;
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
	first->peer_cred = second->peer_cred = current_ucred();
}

struct ucred current_ucred(void)
{
	const struct process *process = current_process();

	return (struct ucred){ process->pid, process->cred.uid.effective,
			       process->cred.gid.effective };
}

static void free_socket(struct socket *socket)
{
	list_remove(&socket->link);
	list_for_each(other, &sockets, struct socket, link) {
		if (other->peer == socket) {
			other->peer = NULL;
			other->ops->peer_closed(other, socket);
		}
	}
	queue_clear(socket);
	kfree(socket);
	socket_count--;
}

void socket_drop_accept_queue(struct socket *listener)
{
	list_for_each_safe(incoming, &listener->accept_queue, struct socket, in_accept_queue)
		free_socket(incoming);
	list_init(&listener->accept_queue);
	listener->accept_count = 0;
}

void socket_destroy(struct socket *socket)
{
	const struct socket_ops *ops = socket->ops;
	struct inode *inode = socket->inode;
	bool was_listening = socket->state == LISTENING;

	socket_drop_accept_queue(socket);
	free_socket(socket);
	if (was_listening)
		ops->listener_changed();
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

/* A TCP socket is also writable when a write would fail at once. */
static bool is_writable(const struct socket *socket)
{
	if (socket->state == LISTENING || socket->state == CONNECTING)
		return false;
	return !socket->peer || queue_is_writable(socket->peer) ||
	       (socket->write_shut && socket->ops == &tcp_ops);
}

static unsigned socket_poll(struct file *file)
{
	const struct socket *socket = file->context;
	unsigned events = socket->error ? POLLERR : 0;

	if (socket->read_shut)
		events |= POLLIN | POLLRDHUP;
	if (!list_empty(&socket->messages) || socket->accept_count)
		events |= POLLIN;
	if (is_writable(socket))
		events |= POLLOUT;
	if ((socket->read_shut && socket->write_shut) ||
	    (socket->state == UNCONNECTED && socket->type != SOCK_DGRAM))
		events |= POLLHUP;
	return events;
}

static long socket_ioctl(struct file *file, uint32_t cmd, void __user *argument)
{
	const struct socket *socket = file->context;
	/* TCP counts only unacknowledged data as unsent, and there never is any. */
	int bytes = socket->peer && socket->family == AF_UNIX ? (int)socket->peer->queued_bytes : 0;

	if (cmd != FIONREAD && cmd != SIOCOUTQ)
		return loopback_ioctl(cmd, argument);
	if (cmd == FIONREAD && socket->state == LISTENING)
		return -EINVAL;
	if (cmd == FIONREAD)
		bytes = (int)queue_readable_bytes(socket);
	return copy_to_user(argument, &bytes, sizeof(bytes));
}

static const struct file_ops socket_file_ops = {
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
	int error = file_create_of_type(S_IFSOCK, &socket_file_ops, O_RDWR | flags, &file);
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
	return file->ops == &socket_file_ops ? file->context : NULL;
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
