/*
 * Unix socket addresses. An address is either a path, which names an inode, or an abstract name,
 * which is any bytes after a leading NUL.
 */
#include "kernel/fs/path.h"
#include "kernel/lib/string.h"
#include "kernel/mm/user.h"
#include "kernel/proc/process.h"
#include "kernel/socket/socket.h"
#include "kernel/syscall/syscall.h"

#define AUTOBIND_DIGITS 5
#define AUTOBIND_NAMES BIT(4 * AUTOBIND_DIGITS)

static bool is_path(const struct socket_name *name)
{
	return name->address.sun_path[0];
}

/* The length of a path address is trimmed to end with its first NUL. */
int name_from_user(struct socket_name *name, const void __user *from, int bytes)
{
	if (bytes < (int)FAMILY_BYTES || bytes > (int)ADDRESS_BYTES)
		return -EINVAL;
	*name = (struct socket_name){ .bytes = bytes };
	if (copy_from_user(&name->address, from, bytes))
		return -EFAULT;
	if (name->address.family == AF_UNIX && is_path(name))
		name->bytes = FAMILY_BYTES + strlen(name->address.sun_path) + 1;
	return 0;
}

int name_to_user(struct socket_name name, void __user *to, int __user *bytes_in_out)
{
	int capacity;

	if (copy_from_user(&capacity, bytes_in_out, sizeof(capacity)))
		return -EFAULT;
	if (capacity < 0)
		return -EINVAL;
	if (copy_to_user(to, &name.address, MIN((uint32_t)capacity, name.bytes)))
		return -EFAULT;
	return copy_to_user(bytes_in_out, &name.bytes, sizeof(name.bytes));
}

/* Each socket type has its own abstract namespace. */
static struct socket *find_abstract(int type, const struct socket_name *name)
{
	list_for_each(socket, &sockets, struct socket, link)
		if (socket->owns_name && socket->type == type &&
		    socket->name.bytes == name->bytes &&
		    !memcmp(&socket->name.address, &name->address, name->bytes))
			return socket;
	return NULL;
}

static struct socket *find_by_inode(const struct inode *inode)
{
	list_for_each(socket, &sockets, struct socket, link)
		if (socket->inode == inode)
			return socket;
	return NULL;
}

int socket_find(const struct socket *sender, const struct socket_name *name, struct socket **found)
{
	if (name->address.family != sender->family || name->bytes == FAMILY_BYTES)
		return -EINVAL;
	if (sender->family == AF_NETLINK)
		return -ECONNREFUSED;
	if (is_path(name)) {
		struct path path;
		int error = path_walk(AT_FDCWD, name->address.sun_path, WALK_FOLLOW, &path);

		if (error)
			return error;
		*found = find_by_inode(path.inode);
	} else {
		*found = find_abstract(sender->type, name);
	}
	if (!*found)
		return -ECONNREFUSED;
	return (*found)->type == sender->type ? 0 : -EPROTOTYPE;
}

static int make_inode(struct socket *socket, const char *text)
{
	struct path path;
	int error = path_walk(AT_FDCWD, text, WALK_NAME | WALK_MAY_LACK, &path);

	if (!error)
		error = path_check_creation(&path);
	if (error)
		return error == -EEXIST ? -EADDRINUSE : error;
	if (path.as_dir)
		return -ENOENT;
	if (socket->name.bytes)
		return -EINVAL;

	struct inode *inode = inode_create(S_IFSOCK | masked_permissions(0777));

	error = dentry_add_new(path.dir, path.name, inode);
	if (!error)
		socket->inode = inode_get(inode);
	return error;
}

static void autobind(int type, struct socket_name *name)
{
	static unsigned long last;

	name->bytes = FAMILY_BYTES + 1 + AUTOBIND_DIGITS;
	do
		snprintf(name->address.sun_path + 1, AUTOBIND_DIGITS + 1, "%05lx",
			 ++last % AUTOBIND_NAMES);
	while (find_abstract(type, name));
}

static int bind_unix(struct socket *socket, struct socket_name *name)
{
	int error = 0;

	if (is_path(name))
		error = make_inode(socket, name->address.sun_path);
	else if (socket->name.bytes)
		error = -EINVAL;
	else if (name->bytes == FAMILY_BYTES)
		autobind(socket->type, name);
	else if (find_abstract(socket->type, name))
		error = -EADDRINUSE;
	if (error)
		return error;
	socket->name = *name;
	socket->owns_name = true;
	return 0;
}

static int bind_netlink(struct socket *socket, const struct socket_name *name)
{
	if (name->bytes < sizeof(name->address.netlink))
		return -EINVAL;
	socket->name = *name;
	socket->name.bytes = sizeof(name->address.netlink);
	if (!name->address.netlink.nl_pid)
		socket->name.address.netlink.nl_pid = current_process()->pid;
	return 0;
}

SYSCALL(bind, int fd, const void __user *from, int bytes)
{
	struct socket_name name;
	struct socket *socket;
	int error = socket_get(fd, &socket);

	if (error)
		return error;
	error = name_from_user(&name, from, bytes);
	if (!error && name.address.family != socket->family)
		error = -EINVAL;
	if (!error)
		error = socket->family == AF_UNIX ? bind_unix(socket, &name)
						  : bind_netlink(socket, &name);
	return socket_put(socket, error);
}

/* An unbound socket's address consists of the family alone. */
static int address_to_user(int family, struct socket_name name, void __user *to, int __user *bytes)
{
	name.address.family = family;
	if (!name.bytes)
		name.bytes = family == AF_UNIX ? FAMILY_BYTES : sizeof(name.address.netlink);
	return name_to_user(name, to, bytes);
}

int socket_peer_to_user(const struct socket *socket, void __user *to, int __user *bytes_in_out)
{
	if (socket->state != CONNECTED)
		return -ENOTCONN;
	return address_to_user(socket->family,
			       socket->peer ? socket->peer->name : socket->peer_name, to,
			       bytes_in_out);
}

SYSCALL(getsockname, int fd, void __user *to, int __user *bytes)
{
	struct socket *socket;
	int error = socket_get(fd, &socket);

	return error ? error
		     : socket_put(socket, address_to_user(socket->family, socket->name, to, bytes));
}

SYSCALL(getpeername, int fd, void __user *to, int __user *bytes)
{
	struct socket *socket;
	int error = socket_get(fd, &socket);

	return error ? error : socket_put(socket, socket_peer_to_user(socket, to, bytes));
}
