/* Sockets' names: a path, which leads to a node, or any bytes after a NUL, which are abstract. */
#include "kernel/fs/path.h"
#include "kernel/lib/string.h"
#include "kernel/mm/user.h"
#include "kernel/proc/process.h"
#include "kernel/socket/socket.h"
#include "kernel/syscall/syscall.h"

#define AUTOMATIC_DIGITS 5
#define AUTOMATIC_NAMES BIT(4 * AUTOMATIC_DIGITS)

static bool is_path(const struct socket_name *name)
{
	return name->address.sun_path[0];
}

/* A path's length is made to end with its first NUL. */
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
	int room;

	if (copy_from_user(&room, bytes_in_out, sizeof(room)))
		return -EFAULT;
	if (room < 0)
		return -EINVAL;
	if (copy_to_user(to, &name.address, MIN((uint32_t)room, name.bytes)))
		return -EFAULT;
	return copy_to_user(bytes_in_out, &name.bytes, sizeof(name.bytes));
}

/* Each type has abstract names of its own. */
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

int socket_find(const struct socket *seeker, const struct socket_name *name, struct socket **found)
{
	if (name->address.family != seeker->family || name->bytes == FAMILY_BYTES)
		return -EINVAL;
	if (seeker->family == AF_NETLINK)
		return -ECONNREFUSED;
	if (is_path(name)) {
		struct path path;
		int error = path_walk(AT_FDCWD, name->address.sun_path, WALK_FOLLOW, &path);

		if (error)
			return error;
		*found = find_by_inode(path.inode);
	} else {
		*found = find_abstract(seeker->type, name);
	}
	if (!*found)
		return -ECONNREFUSED;
	return (*found)->type == seeker->type ? 0 : -EPROTOTYPE;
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

static void choose_name(int type, struct socket_name *name)
{
	static unsigned long last;

	name->bytes = FAMILY_BYTES + 1 + AUTOMATIC_DIGITS;
	do
		snprintf(name->address.sun_path + 1, AUTOMATIC_DIGITS + 1, "%05lx",
			 ++last % AUTOMATIC_NAMES);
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
		choose_name(socket->type, name);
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

/* No name is shown as the family alone. */
static int show_name(int family, struct socket_name name, void __user *to, int __user *bytes)
{
	name.address.family = family;
	if (!name.bytes)
		name.bytes = family == AF_UNIX ? FAMILY_BYTES : sizeof(name.address.netlink);
	return name_to_user(name, to, bytes);
}

int socket_show_peer(const struct socket *socket, void __user *to, int __user *bytes_in_out)
{
	if (socket->state != CONNECTED)
		return -ENOTCONN;
	return show_name(socket->family, socket->peer ? socket->peer->name : socket->peer_name, to,
			 bytes_in_out);
}

SYSCALL(getsockname, int fd, void __user *to, int __user *bytes)
{
	struct socket *socket;
	int error = socket_get(fd, &socket);

	return error ? error
		     : socket_put(socket, show_name(socket->family, socket->name, to, bytes));
}

SYSCALL(getpeername, int fd, void __user *to, int __user *bytes)
{
	struct socket *socket;
	int error = socket_get(fd, &socket);

	return error ? error : socket_put(socket, socket_show_peer(socket, to, bytes));
}
