/* The system calls that make, remove and change names. */
#include "kernel/fs/context.h"
#include "kernel/fs/export/export.h"
#include "kernel/fs/path.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/syscall/syscall.h"

#define RENAME_NOREPLACE 1

#define WALK_NEW_NAME (WALK_NAME | WALK_MAY_LACK)

static int check_new_name(const struct path *path, bool for_folder)
{
	int error = path_check_creation(path);

	return !error && path->as_folder && !for_folder ? -ENOENT : error;
}

static int find_new_name(int at, const char __user *text, bool for_folder, struct path *path)
{
	int error = path_from_user(at, text, WALK_NEW_NAME, path);

	return error ? error : check_new_name(path, for_folder);
}

SYSCALL(mkdirat, int at, const char __user *text, uint32_t mode)
{
	struct path path;
	int error = find_new_name(at, text, true, &path);

	if (error)
		return error;
	if (share_of(path.folder))
		return share_make_folder(path.folder, path.name, masked_permissions(mode));
	return entry_add_new(path.folder, path.name,
			     node_create(MODE_FOLDER | masked_permissions(mode)));
}

SYSCALL(mkdir, const char __user *text, uint32_t mode)
{
	return sys_mkdirat(AT_FDCWD, text, mode);
}

/* Devices come only from their drivers. FIFOs and sockets stay in memory, even in a share. */
SYSCALL(mknodat, int at, const char __user *text, uint32_t mode)
{
	uint32_t type = mode & MODE_TYPE, permissions = masked_permissions(mode);
	struct path path;
	struct node *node;
	int error = find_new_name(at, text, false, &path);

	if (error)
		return error;
	if (type == MODE_FIFO || type == MODE_SOCKET)
		return entry_add_new(path.folder, path.name, node_create(type | permissions));
	if (type && type != MODE_REGULAR)
		return -EPERM;
	error = path_create_regular(&path, permissions, &node);
	if (!error)
		node_put(node);
	return error;
}

SYSCALL(mknod, const char __user *text, uint32_t mode)
{
	return sys_mknodat(AT_FDCWD, text, mode);
}

SYSCALL(symlinkat, const char __user *target, int at, const char __user *text)
{
	struct path path;
	char *copy;
	int error = path_copy(target, &copy);

	if (!error)
		error = *copy ? find_new_name(at, text, false, &path) : -ENOENT;
	if (!error && share_of(path.folder))
		error = share_make_link(path.folder, path.name, copy);
	else if (!error)
		error = entry_add_new(path.folder, path.name, node_create_link(copy, strlen(copy)));
	kfree(copy);
	return error;
}

SYSCALL(symlink, const char __user *target, const char __user *text)
{
	return sys_symlinkat(target, AT_FDCWD, text);
}

/* Writes at most PATH_BYTES. Returns the length or an errno. */
static ssize_t describe_link(struct node *link, char *to)
{
	if (!link->follow)
		return snprintf(to, PATH_BYTES, "%s", link->target);

	const struct node *node = link->follow(link);

	if (!node)
		return -ENOENT;
	if (node_parent(node))
		return node_path(node, to, PATH_BYTES);

	const char *kind = node_is(node, MODE_FIFO)	? "pipe"
			   : node_is(node, MODE_SOCKET) ? "socket"
							: "unnamed";

	return snprintf(to, PATH_BYTES, "%s:[%lu]", kind, node->number);
}

SYSCALL(readlinkat, int at, const char __user *text, char __user *to, int size)
{
	struct path path;
	int error = size > 0 ? path_from_user(at, text, 0, &path) : -EINVAL;

	if (error)
		return error;
	if (!node_is(path.node, MODE_LINK))
		return -EINVAL;

	char *target = kmalloc(PATH_BYTES);
	ssize_t length = target ? describe_link(path.node, target) : -ENOMEM;

	length = MIN(length, size);
	if (length > 0)
		error = copy_to_user(to, target, length);
	kfree(target);
	return error ? error : length;
}

SYSCALL(readlink, const char __user *text, char __user *to, int size)
{
	return sys_readlinkat(AT_FDCWD, text, to, size);
}

/* Whether a program may take the name away from a node that it takes for a folder, or for none. */
static int check_removal(const struct path *path, bool folder)
{
	bool is_folder = node_is(path->node, MODE_FOLDER);

	if (is_folder && !folder)
		return -EISDIR;
	if (!is_folder && (folder || path->as_folder))
		return -ENOTDIR;
	if (!path->entry)
		return -EBUSY;
	return path->node->published ? -EPERM : 0;
}

/* In a share the host has the last word, as cached entries may be out of date. */
static bool has_children(const struct node *node)
{
	list_for_each(entry, &node->entries, struct entry, in_folder)
		if (!share_of(entry->node) || !entry_is_cached(entry))
			return true;
	return false;
}

SYSCALL(unlinkat, int at, const char __user *text, unsigned flags)
{
	struct path path;
	unsigned how = WALK_NAME | (flags ? WALK_TO_REMOVE : 0);
	int error = flags & ~AT_REMOVEDIR ? -EINVAL : path_from_user(at, text, how, &path);

	if (!error)
		error = check_removal(&path, flags);
	if (error)
		return error;
	if (has_children(path.node))
		return -ENOTEMPTY;
	if (share_of(path.node))
		return share_remove(path.folder, path.name, flags);
	entry_remove(path.entry);
	return 0;
}

SYSCALL(unlink, const char __user *text)
{
	return sys_unlinkat(AT_FDCWD, text, 0);
}

SYSCALL(rmdir, const char __user *text)
{
	return sys_unlinkat(AT_FDCWD, text, AT_REMOVEDIR);
}

/* Both texts are copied before either is walked, as a copy may sleep. */
static int find_old_and_new(int old_at, const char __user *old_text, unsigned old_how, int new_at,
			    const char __user *new_text, struct path *old, struct path *new)
{
	char *old_copy, *new_copy = NULL;
	int error = path_copy(old_text, &old_copy);

	if (!error)
		error = path_copy(new_text, &new_copy);
	if (!error) {
		const struct route routes[] = {
			{ old_at, old_copy, old_how, old },
			{ new_at, new_copy, WALK_NEW_NAME | WALK_TO_REMOVE, new },
		};

		error = path_walk_all(routes, ARRAY_SIZE(routes));
	}
	kfree(old_copy);
	kfree(new_copy);
	return error;
}

/* Each share is a file system of its own. What only memory can hold may have a name anywhere. */
static bool crosses_over(const struct node *node, const struct path *to)
{
	if (node_is(node, MODE_FIFO) || node_is(node, MODE_SOCKET))
		return to->node && share_of(to->node);
	return share_of(node) != share_of(to->folder);
}

SYSCALL(linkat, int old_at, const char __user *old_text, int new_at, const char __user *new_text,
	unsigned flags)
{
	struct path old, new;

	if (flags & ~AT_SYMLINK_FOLLOW)
		return -EINVAL;

	int error = find_old_and_new(old_at, old_text, flags ? WALK_FOLLOW : 0, new_at, new_text,
				     &old, &new);

	if (!error)
		error = check_new_name(&new, false);
	if (error)
		return error;
	if (node_is(old.node, MODE_FOLDER))
		return -EPERM;
	if (old.node->published || crosses_over(old.node, &new))
		return -EXDEV;
	if (!node_parent(old.node))
		return -ENOENT;
	if (share_of(old.node))
		return share_add_name(new.folder, new.name, old.node);
	/* Its first name must not be forgotten now, and come back from the host as another node. */
	old.node->altered = true;
	return entry_add(new.folder, new.name, old.node);
}

SYSCALL(link, const char __user *old_text, const char __user *new_text)
{
	return sys_linkat(AT_FDCWD, old_text, AT_FDCWD, new_text, 0);
}

static int check_rename(const struct path *old, const struct path *new)
{
	bool folder = node_is(old->node, MODE_FOLDER);
	int error = check_removal(old, folder);

	if (!error)
		error = new->node ? check_removal(new, folder) : check_new_name(new, folder);
	if (error || old->node == new->node)
		return error;
	if (node_contains(old->node, new->folder))
		return -EINVAL;
	if (crosses_over(old->node, new))
		return -EXDEV;
	if (!new->node)
		return 0;
	return has_children(new->node) ? -ENOTEMPTY : 0;
}

SYSCALL(renameat2, int old_at, const char __user *old_text, int new_at, const char __user *new_text,
	unsigned flags)
{
	struct path old, new;

	if (flags & ~RENAME_NOREPLACE)
		return -EINVAL;

	int error = find_old_and_new(old_at, old_text, WALK_NAME, new_at, new_text, &old, &new);

	if (!error)
		error = flags && new.node ? -EEXIST : check_rename(&old, &new);
	if (error || old.node == new.node)
		return error;
	if (share_of(old.node))
		return share_rename(old.folder, old.name, new.folder, new.name);

	/* The one step that can fail comes first. */
	error = entry_add(new.folder, new.name, old.node);
	if (error)
		return error;
	if (new.entry)
		entry_remove(new.entry);
	entry_remove(old.entry);
	return 0;
}

SYSCALL(renameat, int old_at, const char __user *old_text, int new_at, const char __user *new_text)
{
	return sys_renameat2(old_at, old_text, new_at, new_text, 0);
}

SYSCALL(rename, const char __user *old_text, const char __user *new_text)
{
	return sys_renameat2(AT_FDCWD, old_text, AT_FDCWD, new_text, 0);
}
