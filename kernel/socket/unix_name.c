/*
 * Unix socket addresses. An address is either a path, which names an inode, or an abstract name,
 * which is any bytes after a leading NUL.
 */
#include "kernel/fs/path.h"
#include "kernel/lib/string.h"
#include "kernel/proc/process.h"
#include "kernel/socket/socket.h"

#define AUTOBIND_DIGITS 5
#define AUTOBIND_NAMES BIT(4 * AUTOBIND_DIGITS)

static bool is_path(const struct socket_name *name)
{
	return name->address.sun_path[0];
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

int unix_find(const struct socket *sender, const struct socket_name *name, struct socket **found)
{
	if (name->address.family != AF_UNIX || name->bytes == FAMILY_BYTES)
		return -EINVAL;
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

int unix_bind(struct socket *socket, struct socket_name *name)
{
	int error = 0;

	if (name->address.family != AF_UNIX)
		return -EINVAL;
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
