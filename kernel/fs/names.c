/* The system calls that make, remove and change names. */
#include "kernel/fs/context.h"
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
	return entry_add_new(path.folder, path.name,
			     node_create(MODE_FOLDER | masked_permissions(mode)));
}

SYSCALL(mkdir, const char __user *text, uint32_t mode)
{
	return sys_mkdirat(AT_FDCWD, text, mode);
}

/* Devices come only from their drivers. */
SYSCALL(mknodat, int at, const char __user *text, uint32_t mode)
{
	uint32_t type = mode & MODE_TYPE, permissions = masked_permissions(mode);
	struct path path;
	int error = find_new_name(at, text, false, &path);

	if (error)
		return error;
	if (type == MODE_FIFO)
		return entry_add_new(path.folder, path.name, node_create(type | permissions));
	if (type && type != MODE_REGULAR)
		return -EPERM;
	return entry_add_new(path.folder, path.name, node_create_regular(permissions, NULL, 0));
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
	if (!error)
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
	return snprintf(to, PATH_BYTES, "%s:[%lu]", node_is(node, MODE_FIFO) ? "pipe" : "unnamed",
			node->number);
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

SYSCALL(unlinkat, int at, const char __user *text, unsigned flags)
{
	struct path path;
	int error = flags & ~AT_REMOVEDIR ? -EINVAL : path_from_user(at, text, WALK_NAME, &path);

	if (!error)
		error = check_removal(&path, flags);
	if (error)
		return error;
	if (!list_empty(&path.node->entries))
		return -ENOTEMPTY;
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
	if (!error)
		error = path_walk(old_at, old_copy, old_how, old);
	if (!error)
		error = path_walk(new_at, new_copy, WALK_NEW_NAME, new);
	kfree(old_copy);
	kfree(new_copy);
	return error;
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
	if (old.node->published)
		return -EXDEV;
	return node_parent(old.node) ? entry_add(new.folder, new.name, old.node) : -ENOENT;
}

SYSCALL(link, const char __user *old_text, const char __user *new_text)
{
	return sys_linkat(AT_FDCWD, old_text, AT_FDCWD, new_text, 0);
}

static bool contains(const struct node *folder, const struct node *node)
{
	while (node != folder && node != root_node)
		node = node_parent(node);
	return node == folder;
}

static int check_rename(const struct path *old, const struct path *new)
{
	bool folder = node_is(old->node, MODE_FOLDER);
	int error = check_removal(old, folder);

	if (!error)
		error = new->node ? check_removal(new, folder) : check_new_name(new, folder);
	if (error || old->node == new->node)
		return error;
	if (contains(old->node, new->folder))
		return -EINVAL;
	return new->node && !list_empty(&new->node->entries) ? -ENOTEMPTY : 0;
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
