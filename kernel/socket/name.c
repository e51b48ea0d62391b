/* bind, getsockname and getpeername, and the copying of socket addresses. */
#include "kernel/lib/string.h"
#include "kernel/mm/user.h"
#include "kernel/socket/socket.h"
#include "kernel/syscall/syscall.h"

/* The length of a Unix socket's path is trimmed to end with its first NUL. */
int name_from_user(struct socket_name *name, const void __user *from, int bytes)
{
	if (bytes < (int)FAMILY_BYTES || bytes > SOCKADDR_STORAGE_BYTES)
		return -EINVAL;
	*name = (struct socket_name){ .bytes = MIN((size_t)bytes, ADDRESS_BYTES) };
	if (copy_from_user(&name->address, from, name->bytes))
		return -EFAULT;
	if (name->address.family != AF_UNIX)
		return 0;
	if (name->address.sun_path[0])
		name->bytes = FAMILY_BYTES + strlen(name->address.sun_path) + 1;
	return bytes > (int)ADDRESS_BYTES ? -EINVAL : 0;
}

int name_to_user(const struct socket_name *name, void __user *to, int __user *bytes_in_out)
{
	int capacity;

	if (copy_from_user(&capacity, bytes_in_out, sizeof(capacity)))
		return -EFAULT;
	if (capacity < 0)
		return -EINVAL;
	if (copy_to_user(to, &name->address, MIN((uint32_t)capacity, name->bytes)))
		return -EFAULT;
	return copy_to_user(bytes_in_out, &name->bytes, sizeof(name->bytes));
}

SYSCALL(bind, int fd, const void __user *from, int bytes)
{
	struct socket_name name;
	struct socket *socket;
	int error = socket_get(fd, &socket);

	if (error)
		return error;
	error = name_from_user(&name, from, bytes);
	return socket_put(socket, error ? error : socket->ops->bind(socket, &name));
}

static long get_name(int fd, bool of_peer, void __user *to, int __user *bytes_in_out)
{
	struct socket_name name = { 0 };
	struct socket *socket;
	int error = socket_get(fd, &socket);

	if (error)
		return error;
	error = socket->ops->get_name(socket, of_peer, &name);
	return socket_put(socket, error ? error : name_to_user(&name, to, bytes_in_out));
}

SYSCALL(getsockname, int fd, void __user *to, int __user *bytes)
{
	return get_name(fd, false, to, bytes);
}

SYSCALL(getpeername, int fd, void __user *to, int __user *bytes)
{
	return get_name(fd, true, to, bytes);
}
