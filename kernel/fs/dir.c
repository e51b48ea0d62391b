/*
 * Directories as programs use them: listing with getdents, and the working directory.
 *
 * The file position of an open directory is the position of the next dentry to list. It stays valid
 * when other dentries are added or removed. A directory that has a backing file is listed from a
 * snapshot instead, and the position counts the snapshot's entries.
 */
#include "kernel/fs/9p/snapshot.h"
#include "kernel/fs/9p/v9fs.h"
#include "kernel/fs/context.h"
#include "kernel/fs/path.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/proc/failure.h"
#include "kernel/syscall/compat.h"
#include "kernel/syscall/syscall.h"

#define DIRENT_TYPE_SHIFT 12

/*
 * A record has d_ino and d_off, then a 16-bit d_reclen, and then the name and its type. getdents64
 * puts the type before the name. getdents puts it in the record's last byte, and uses longs.
 */
struct dirent_format {
	size_t number_bytes;
	bool type_is_last;
};

/*
 * Records are collected in this buffer first, because a copy to the program may sleep, and the
 * directory may change meanwhile.
 */
struct listing {
	struct dirent_format format;
	char *records;
	size_t used, size;
	uint64_t position; /* of the first name not listed yet */
	bool full;
};

static ssize_t dir_read(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	return -EISDIR;
}

static void dir_release(struct file *file)
{
	snapshot_free(file->private);
}

/* `private` holds the snapshot of a directory that has a backing file. */
const struct file_ops dir_ops = { .read = dir_read, .release = dir_release };

static void list(struct listing *listing, uint64_t position, const char *name, uint64_t number,
		 uint32_t mode)
{
	if (position < listing->position)
		return;

	size_t length = strlen(name), number_bytes = listing->format.number_bytes;
	size_t header_bytes = 2 * number_bytes + sizeof(uint16_t);
	uint16_t bytes =
		(uint16_t)ROUND_UP(header_bytes + sizeof(uint8_t) + length + 1, number_bytes);
	char *record = listing->records + listing->used;
	bool type_is_last = listing->format.type_is_last;

	listing->full |= bytes > listing->size - listing->used;
	if (listing->full)
		return;
	number = user_inode_number(number);
	listing->position = position + 1;
	memcpy(record, &number, number_bytes);
	memcpy(record + number_bytes, &listing->position, number_bytes);
	memcpy(record + 2 * number_bytes, &bytes, sizeof(bytes));
	record[type_is_last ? bytes - 1U : header_bytes] = (char)(mode >> DIRENT_TYPE_SHIFT);
	memcpy(record + header_bytes + !type_is_last, name, length + 1);
	listing->used += bytes;
}

static void list_snapshot(struct listing *listing, struct snapshot *snapshot)
{
	uint64_t index = MAX(listing->position, FIRST_DENTRY_POSITION) - FIRST_DENTRY_POSITION;

	for (; !listing->full && index < snapshot->count; index++) {
		const struct snapshot_entry *entry = snapshot_at(snapshot, index);

		if (entry->type != SNAPSHOT_TYPE_HIDDEN)
			list(listing, FIRST_DENTRY_POSITION + index, entry->name, entry->ino,
			     entry->type);
	}
}

static void list_children(struct listing *listing, struct inode *dir)
{
	while (!listing->full) {
		const struct dentry *dentry = dentry_from_position(dir, listing->position);

		if (!dentry)
			return;
		list(listing, dentry->position, dentry->name, v9fs_inode_number(dentry->inode),
		     dentry->inode->mode);
	}
}

static void list_dir(struct listing *listing, struct inode *dir, struct snapshot *snapshot)
{
	const struct inode *parent = inode_parent(dir);

	if (!parent)
		return;
	if (dir->populate)
		dir->populate(dir);
	list(listing, 0, ".", v9fs_inode_number(dir), S_IFDIR);
	list(listing, 1, "..", v9fs_inode_number(parent), S_IFDIR);
	if (snapshot)
		list_snapshot(listing, snapshot);
	else
		list_children(listing, dir);
}

/* Takes a new snapshot whenever a listing starts, so that rewinddir shows what has changed. */
static int take_snapshot(struct file *file)
{
	struct snapshot *snapshot;

	if (!file->inode->backing || (file->private && file->position))
		return 0;

	int error = v9fs_list(file->inode, &snapshot);

	if (!error) {
		snapshot_free(file->private);
		file->private = snapshot;
	}
	return error;
}

static long read_dir(struct file *file, void __user *to, size_t size, struct dirent_format format)
{
	if (file->ops != &dir_ops)
		return -ENOTDIR;

	int error = take_snapshot(file);
	struct listing listing = { .format = format,
				   .records = error ? NULL : kmalloc(PAGE_BYTES),
				   .size = MIN(size, PAGE_BYTES),
				   .position = file->position };

	/* Shells and many other programs take an error for the end, so the launcher is told too. */
	if (!listing.records) {
		error = error ? error : -ENOMEM;
		failure_note_listing(file->inode, error);
		return error;
	}
	list_dir(&listing, file->inode, file->private);
	error = listing.full && !listing.used ? -EINVAL
					      : copy_to_user(to, listing.records, listing.used);

	kfree(listing.records);
	if (error)
		return error;
	file->position = listing.position;
	return (long)listing.used;
}

static long getdents(int fd, void __user *to, size_t size, struct dirent_format format)
{
	struct file *file = fd_get(fd);

	if (!file)
		return -EBADF;

	long result = read_dir(file, to, size, format);

	file_put(file);
	return result;
}

SYSCALL(getdents64, int fd, void __user *to, unsigned size)
{
	return getdents(fd, to, size, (struct dirent_format){ sizeof(uint64_t), false });
}

/* The older C libraries of many boards use this. */
SYSCALL(getdents, int fd, void __user *to, unsigned size)
{
	return getdents(fd, to, size, (struct dirent_format){ user_word_bytes(), true });
}

static int change_directory(struct inode *inode)
{
	struct fs_context *context = current_fs();

	if (!inode_can_be_entered(inode))
		return -ENOTDIR;
	inode_get(inode);
	inode_put(context->cwd);
	context->cwd = inode;
	return 0;
}

SYSCALL(chdir, const char __user *pathname)
{
	struct path path;
	int error = path_from_user(AT_FDCWD, pathname, WALK_FOLLOW, &path);

	return error ? error : change_directory(path.inode);
}

SYSCALL(fchdir, int fd)
{
	struct file *file = fd_peek(current_fs(), fd);

	return file ? change_directory(file->inode) : -EBADF;
}

SYSCALL(getcwd, char __user *to, size_t size)
{
	char *path = kmalloc(PATH_BYTES);

	if (!path)
		return -ENOMEM;

	ssize_t length = inode_path(current_fs()->cwd, path, PATH_BYTES);
	long error = length;

	if (length >= 0)
		error = (size_t)length < size ? copy_to_user(to, path, length + 1) : -ERANGE;
	kfree(path);
	return error ? error : length + 1;
}
