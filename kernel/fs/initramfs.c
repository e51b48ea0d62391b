/*
 * Unpacks the initramfs into the root directory, and mounts what its mount table (the member named
 * .attach) lists. File contents are not copied: they stay in the archive until they are changed.
 */
#include "kernel/fs/9p/v9fs.h"
#include "kernel/fs/cpio.h"
#include "kernel/fs/path.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/shmem.h"

#define MOUNT_TABLE_NAME ".attach"

/* Which file wins if the host's root directory has one with the same name as a member. */
enum precedence {
	NO_HOST_ROOT,
	BELOW_HOST_ROOT, /* the boot image's members, before the mount table: the host wins */
	ABOVE_HOST_ROOT, /* the members after the mount table win */
};

/* A file of the current archive that has hard links, more of which may follow. */
struct linked_file {
	struct linked_file *next;
	struct cpio_entry first;
	struct inode *inode;
};

static struct linked_file *linked_files;

static void forget_linked_files(void)
{
	while (linked_files) {
		struct linked_file *file = linked_files;

		linked_files = file->next;
		inode_put(file->inode);
		kfree(file);
	}
}

static struct inode *find_linked_file(const struct cpio_entry *entry)
{
	for (const struct linked_file *file = linked_files; file; file = file->next)
		if (file->first.inode == entry->inode && file->first.major == entry->major &&
		    file->first.minor == entry->minor)
			return file->inode;
	return NULL;
}

/* Any one of a file's hard links may carry its contents. cpio puts them in the last. */
static struct inode *link_again(struct inode *inode, const struct cpio_entry *entry)
{
	if (entry->bytes) {
		struct shmem *shmem = shmem_create(entry->data, entry->bytes);

		if (!shmem)
			return NULL;
		vm_object_put(shmem_object(inode->shmem));
		inode->shmem = shmem;
	}
	return inode_get(inode);
}

static struct inode *create_regular(const struct cpio_entry *entry)
{
	struct inode *inode = entry->links > 1 ? find_linked_file(entry) : NULL;

	if (inode)
		return link_again(inode, entry);
	inode = inode_create_regular(0, entry->data, entry->bytes);
	if (!inode || entry->links <= 1)
		return inode;

	struct linked_file *file = kmalloc(sizeof(*file));

	if (!file) {
		inode_put(inode);
		return NULL;
	}
	*file = (struct linked_file){ linked_files, *entry, inode_get(inode) };
	linked_files = file;
	return inode;
}

static struct inode *create(const struct cpio_entry *entry)
{
	switch (entry->mode & S_IFMT) {
	case S_IFREG:
		return create_regular(entry);
	case S_IFLNK:
		return inode_create_link(entry->data, entry->bytes);
	default:
		return inode_create(entry->mode & S_IFMT);
	}
}

static void set_attributes(struct inode *inode, const struct cpio_entry *entry)
{
	inode->mode = entry->mode & (S_IFMT | S_IALLUGO);
	inode->atime = inode->mtime = (struct timespec){ entry->modified_s, 0 };
}

/*
 * Whether to skip a directory or symbolic link because the host has a directory there. Such a
 * member is only there to lead to other members, so it must not hide the host's files.
 */
static bool yields_to_host_dir(const struct cpio_entry *entry, enum precedence precedence)
{
	uint32_t type = entry->mode & S_IFMT;
	bool is_dir_or_link = type == S_IFDIR || type == S_IFLNK;
	struct path path;

	return precedence == ABOVE_HOST_ROOT && is_dir_or_link &&
	       !path_walk(AT_FDCWD, entry->name, WALK_FOLLOW, &path) && path.inode->backing &&
	       inode_is(path.inode, S_IFDIR);
}

static bool is_path_conflict(int error)
{
	return error == -ENOTDIR || error == -ENOENT || error == -ELOOP || error == -EACCES;
}

/* Skips devices, sockets, and members that would replace the kernel's own files. */
static int unpack(const struct cpio_entry *entry, enum precedence precedence)
{
	uint32_t type = entry->mode & S_IFMT;
	struct path path;

	if (type != S_IFREG && type != S_IFDIR && type != S_IFLNK && type != S_IFIFO)
		return 0;
	if (yields_to_host_dir(entry, precedence))
		return 0;

	int error =
		path_walk(AT_FDCWD, entry->name, WALK_NAME | WALK_MAY_LACK | WALK_MAKE_DIRS, &path);

	/*
	 * The boot image only adds names that are missing. The host's symbolic links may also lead
	 * two of the image's names to the same place.
	 */
	if (precedence == BELOW_HOST_ROOT && (error ? is_path_conflict(error) : path.inode != NULL))
		return 0;
	if (error)
		return error;
	if (path.inode ? path.inode->published || !path.dentry : path.dir->sealed)
		return 0;
	if (path.inode && inode_is(path.inode, S_IFDIR) && type == S_IFDIR) {
		set_attributes(path.inode, entry);
		return 0;
	}

	struct inode *inode = create(entry);

	if (inode)
		set_attributes(inode, entry);
	if (path.inode)
		dentry_remove_with_children(path.dentry);
	return dentry_add_new(path.dir, path.name, inode);
}

static const char *cause_of(int error)
{
	switch (error) {
	case -ENOSPC:
	case -ENOMEM:
		return "memory is too small for so many files";
	case -EIO:
	case -EACCES:
		return "the host's directory cannot be read";
	case -ENOTDIR:
		return "a part of its path is not a directory";
	case -ENAMETOOLONG:
		return "a part of its path is too long";
	default:
		return "its path has a symbolic link that leads nowhere";
	}
}

static bool is_table(const struct cpio_entry *entry)
{
	return !strcmp(entry->name + (entry->name[0] == '/'), MOUNT_TABLE_NAME);
}

/* Finds the mount table. If there is none, *table is left empty. */
static void find_table(struct cpio_reader reader, struct cpio_entry *table)
{
	while (cpio_next(&reader, table) > 0)
		if (is_table(table))
			return;
	*table = (struct cpio_entry){ 0 };
}

static int unpack_all(struct cpio_reader reader)
{
	enum precedence precedence = root_inode->backing ? BELOW_HOST_ROOT : NO_HOST_ROOT;
	struct cpio_entry entry;
	unsigned current_archive = 0;
	int result;

	while ((result = cpio_next(&reader, &entry)) > 0) {
		if (reader.archive != current_archive)
			forget_linked_files();
		current_archive = reader.archive;
		if (is_table(&entry)) {
			precedence = root_inode->backing ? ABOVE_HOST_ROOT : NO_HOST_ROOT;
			continue;
		}
		result = unpack(&entry, precedence);
		if (result) {
			log_fatal("initramfs: cannot unpack %.*s: %s", NAME_BYTES / 2, entry.name,
				  cause_of(result));
			break;
		}
	}
	if (reader.problem)
		log_fatal("initramfs: broken at byte %zu: %s", reader.offset, reader.problem);
	forget_linked_files();
	return result;
}

int initramfs_unpack(const void *archive, size_t bytes)
{
	struct cpio_reader reader = { .data = archive, .bytes = bytes };
	struct cpio_entry table;

	find_table(reader, &table);

	int error = v9fs_mount_all(table.data, table.bytes, MOUNT_EARLY);

	if (!error)
		error = unpack_all(reader);
	return error ? error : v9fs_mount_all(table.data, table.bytes, MOUNT_LATE);
}
