/* Fills the root from the initramfs. Files' bytes are not copied: they stay in the archive. */
#include "kernel/fs/cpio.h"
#include "kernel/fs/export/export.h"
#include "kernel/fs/path.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/store.h"

#define TABLE_NAME ".attach"

/* How a member stands to the host's tree, if that is the root. */
enum rank {
	NO_ROOT,
	BEHIND_ROOT, /* the image */
	BEFORE_ROOT, /* what follows the table */
};

/* A file of the current archive that may have more names to come. */
struct linked_file {
	struct linked_file *next;
	struct cpio_entry first;
	struct node *node;
};

static struct linked_file *linked_files;

static void forget_linked_files(void)
{
	while (linked_files) {
		struct linked_file *file = linked_files;

		linked_files = file->next;
		node_put(file->node);
		kfree(file);
	}
}

static struct node *find_linked_file(const struct cpio_entry *entry)
{
	for (const struct linked_file *file = linked_files; file; file = file->next)
		if (file->first.inode == entry->inode && file->first.major == entry->major &&
		    file->first.minor == entry->minor)
			return file->node;
	return NULL;
}

/* Any one of a file's names may carry its bytes; cpio gives them to the last. */
static struct node *link_again(struct node *node, const struct cpio_entry *entry)
{
	if (entry->bytes) {
		struct store *store = store_create(entry->data, entry->bytes);

		if (!store)
			return NULL;
		vm_object_put(store_object(node->store));
		node->store = store;
	}
	return node_get(node);
}

static struct node *create_regular(const struct cpio_entry *entry)
{
	struct node *node = entry->links > 1 ? find_linked_file(entry) : NULL;

	if (node)
		return link_again(node, entry);
	node = node_create_regular(0, entry->data, entry->bytes);
	if (!node || entry->links <= 1)
		return node;

	struct linked_file *file = kmalloc(sizeof(*file));

	if (!file) {
		node_put(node);
		return NULL;
	}
	*file = (struct linked_file){ linked_files, *entry, node_get(node) };
	linked_files = file;
	return node;
}

static struct node *create(const struct cpio_entry *entry)
{
	switch (entry->mode & MODE_TYPE) {
	case MODE_REGULAR:
		return create_regular(entry);
	case MODE_LINK:
		return node_create_link(entry->data, entry->bytes);
	default:
		return node_create(entry->mode & MODE_TYPE);
	}
}

static void set_details(struct node *node, const struct cpio_entry *entry)
{
	node->mode = entry->mode & (MODE_TYPE | MODE_PERMISSIONS);
	node->accessed = node->modified = (struct timespec){ entry->modified_s, 0 };
}

/* A folder or a link only leads to other members, and must not hide a folder of the root's. */
static bool gives_way(const struct cpio_entry *entry, enum rank rank)
{
	uint32_t type = entry->mode & MODE_TYPE;
	bool leads_on = type == MODE_FOLDER || type == MODE_LINK;
	struct path path;

	return rank == BEFORE_ROOT && leads_on &&
	       !path_walk(AT_FDCWD, entry->name, WALK_FOLLOW, &path) && path.node->remote &&
	       node_is(path.node, MODE_FOLDER);
}

static bool is_in_the_way(int error)
{
	return error == -ENOTDIR || error == -ENOENT || error == -ELOOP || error == -EACCES;
}

/* Devices, sockets, and whatever would stand in the place of the kernel's nodes are left out. */
static int unpack(const struct cpio_entry *entry, enum rank rank)
{
	uint32_t type = entry->mode & MODE_TYPE;
	struct path path;

	if (type != MODE_REGULAR && type != MODE_FOLDER && type != MODE_LINK && type != MODE_FIFO)
		return 0;
	if (gives_way(entry, rank))
		return 0;

	int error = path_walk(AT_FDCWD, entry->name, WALK_NAME | WALK_MAY_LACK | WALK_MAKE_FOLDERS,
			      &path);

	/* The image only fills gaps. The root's links may lead two of its names to one place. */
	if (rank == BEHIND_ROOT && (error ? is_in_the_way(error) : path.node != NULL))
		return 0;
	if (error)
		return error;
	if (path.node ? path.node->published || !path.entry : path.folder->sealed)
		return 0;
	if (path.node && node_is(path.node, MODE_FOLDER) && type == MODE_FOLDER) {
		set_details(path.node, entry);
		return 0;
	}

	struct node *node = create(entry);

	if (node)
		set_details(node, entry);
	if (path.node)
		entry_remove_with_children(path.entry);
	return entry_add_new(path.folder, path.name, node);
}

static const char *cause_of(int error)
{
	switch (error) {
	case -ENOSPC:
	case -ENOMEM:
		return "memory is too small for so many files";
	case -EIO:
	case -EACCES:
		return "the host's folder cannot be read";
	case -ENOTDIR:
		return "a part of its path is not a folder";
	case -ENAMETOOLONG:
		return "a part of its path is too long";
	default:
		return "its path has a symbolic link that leads nowhere";
	}
}

static bool is_table(const struct cpio_entry *entry)
{
	return !strcmp(entry->name + (entry->name[0] == '/'), TABLE_NAME);
}

/* Leaves the table empty if there is none. */
static void find_table(struct cpio_reader reader, struct cpio_entry *table)
{
	while (cpio_next(&reader, table) > 0)
		if (is_table(table))
			return;
	*table = (struct cpio_entry){ 0 };
}

static int unpack_all(struct cpio_reader reader)
{
	enum rank rank = root_node->remote ? BEHIND_ROOT : NO_ROOT;
	struct cpio_entry entry;
	unsigned current_archive = 0;
	int result;

	while ((result = cpio_next(&reader, &entry)) > 0) {
		if (reader.archive != current_archive)
			forget_linked_files();
		current_archive = reader.archive;
		if (is_table(&entry)) {
			rank = root_node->remote ? BEFORE_ROOT : NO_ROOT;
			continue;
		}
		result = unpack(&entry, rank);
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

	int error = exports_attach(table.data, table.bytes, ATTACH_FIRST);

	if (!error)
		error = unpack_all(reader);
	return error ? error : exports_attach(table.data, table.bytes, ATTACH_LAST);
}
