/*
 * Puts exports into the tree, as a table in the initramfs says. That needs no word with the host,
 * so a program that uses none of its files never starts the device.
 */
#include "kernel/fs/9p/backing.h"
#include "kernel/fs/kernfs.h"
#include "kernel/fs/path.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"

#define WALK_NEW_PLACE (WALK_MAY_LACK | WALK_MAKE_DIRS)

/* A line of the table. */
struct record {
	const char *kind, *tag, *source, *place;
};

static struct list mounts = LIST_INIT(mounts);

/* NULL if memory is short. */
static struct v9fs_mount *mount_for(const char *tag)
{
	unsigned index = 1;

	list_for_each(mount, &mounts, struct v9fs_mount, link) {
		if (!strcmp(mount->tag, tag))
			return mount;
		index++;
	}

	struct v9fs_mount *mount = kmalloc(sizeof(*mount));

	if (mount) {
		*mount = (struct v9fs_mount){ .tag = tag, .index = index };
		list_append(&mounts, &mount->link);
	}
	return mount;
}

static int put_behind(struct inode *dir, const struct record *record)
{
	if (!inode_is(dir, S_IFDIR) || dir->published)
		return -ENOTDIR;

	struct v9fs_mount *mount = mount_for(record->tag);
	struct backing_file *backing = mount ? backing_create(mount) : NULL;

	if (!backing)
		return -ENOMEM;
	backing->inode = dir;
	backing->path = record->source;
	dir->backing = backing;
	dir->altered = true;
	return 0;
}

static int make_dir(struct path *path)
{
	int error = path->dir->sealed ? -EACCES : 0;

	if (!error)
		error = dentry_add_new(path->dir, path->name, inode_create(S_IFDIR | 0755));
	if (!error)
		path->inode = dentry_find(path->dir, path->name)->inode;
	return error;
}

static int mount_root(const struct record *record)
{
	return root_inode->backing ? -EEXIST : put_behind(root_inode, record);
}

/* A file of the initramfs comes first, even where the host has a folder. */
static int mount_system(const struct record *record)
{
	struct path path;
	int error = path_walk(AT_FDCWD, record->place, WALK_FOLLOW | WALK_NEW_PLACE, &path);

	if (!error && !path.inode)
		error = make_dir(&path);
	if (error || path.inode->backing || !inode_is(path.inode, S_IFDIR))
		return error == -ENOTDIR ? 0 : error;
	error = put_behind(path.inode, record);
	if (!error)
		path.inode->backing->mount->hides = true;
	return error;
}

/* A name that is in memory stays. */
static int hide(const struct record *record)
{
	const char *name = strrchr(record->place, '/') + 1;
	char *dir = kmalloc(PATH_BYTES);
	struct path path;

	if (!dir)
		return -ENOMEM;
	snprintf(dir, PATH_BYTES, "%.*s", (int)(name - record->place), record->place);

	int error = path_walk(AT_FDCWD, dir, WALK_FOLLOW, &path);

	kfree(dir);
	if (error)
		return error == -ENOENT || error == -ENOTDIR ? 0 : error;

	struct dentry *dentry = dentry_find(path.inode, name);

	if (dentry && dentry_is_cached(dentry))
		dentry_remove_with_children(dentry);
	return dentry ? 0 : dentry_hide(path.inode, name);
}

/* It is published, so that programs cannot remove or move it. */
static int mount_share(const struct record *record)
{
	struct path path;
	int error = path_walk(AT_FDCWD, record->place, WALK_NAME | WALK_NEW_PLACE, &path);

	if (error)
		return error;
	if (share_of(path.dir) || (path.inode && (path.inode->published || !path.dentry)))
		return -EBUSY;
	if (path.inode)
		dentry_remove_with_children(path.dentry);
	error = make_dir(&path);
	if (!error)
		error = put_behind(path.inode, record);
	if (error)
		return error;
	path.inode->backing->mount->shared = path.inode->published = true;
	path.inode->backing->mount->place = record->place;
	return 0;
}

/* In the order in which they are done. The image fills the gap that hiding leaves in a root. */
static const struct kind {
	const char *name;
	enum mount_phase time;
	int (*attach)(const struct record *record);
} kinds[] = {
	{ "root", MOUNT_EARLY, mount_root },	{ "hide", MOUNT_EARLY, hide },
	{ "system", MOUNT_LATE, mount_system }, { "hide", MOUNT_LATE, hide },
	{ "share", MOUNT_LATE, mount_share },
};

/* NULL if the table ends before the field does. */
static const char *next_field(const char *table, size_t bytes, size_t *offset)
{
	const char *field = table + *offset, *end = memchr(field, '\0', bytes - *offset);

	*offset = end ? (size_t)(end + 1 - table) : bytes;
	return end ? field : NULL;
}

static bool is_valid(const struct record *record)
{
	for (size_t i = 0; record->place && *record->place == '/' && i < ARRAY_SIZE(kinds); i++)
		if (!strcmp(kinds[i].name, record->kind))
			return true;
	return false;
}

static int mount_kind(const char *table, size_t bytes, const struct kind *kind)
{
	for (size_t offset = 0; offset < bytes;) {
		size_t start = offset;
		struct record record;

		record.kind = next_field(table, bytes, &offset);
		record.tag = next_field(table, bytes, &offset);
		record.source = next_field(table, bytes, &offset);
		record.place = next_field(table, bytes, &offset);
		if (!is_valid(&record)) {
			log_fatal("initramfs: .attach is broken at byte %zu", start);
			return -EINVAL;
		}

		int error = strcmp(record.kind, kind->name) == 0 ? kind->attach(&record) : 0;

		if (error) {
			log_fatal("initramfs: cannot attach %.*s: error %d", NAME_BYTES / 2,
				  record.place, -error);
			return error;
		}
	}
	return 0;
}

int v9fs_mount_all(const char *table, size_t bytes, enum mount_phase time)
{
	int error = 0;

	for (size_t i = 0; i < ARRAY_SIZE(kinds) && !error; i++)
		if (kinds[i].time == time)
			error = mount_kind(table, bytes, &kinds[i]);
	return error;
}

void shares_describe(struct text *text)
{
	list_for_each(mount, &mounts, struct v9fs_mount, link) {
		if (!mount->shared)
			continue;
		text_printf(text, "%s ", mount->tag);
		for (const char *next = mount->place; *next; next++) {
			if (strchr(" \t\n\\", *next))
				text_printf(text, "\\%03o", *next);
			else
				text_append(text, next, 1);
		}
		text_printf(text, " 9p rw,nosuid,nodev 0 0\n");
	}
}

/* As on Linux, but whatever is written, both names and pages go. */
static int drop_caches(void *context, const char *text, size_t bytes)
{
	size_t before;

	/* A folder can go only after its children. */
	do {
		before = cached_dentry_count;
		v9fs_trim(0, before);
	} while (cached_dentry_count < before);
	while (page_cache_reclaim())
		;
	list_for_each(mount, &mounts, struct v9fs_mount, link)
		if (mount->top)
			p9_flush_clunks(mount->top->server);
	return 0;
}

static void publish_control(void)
{
	static const struct attribute control = { .name = "drop_caches", .store = drop_caches };

	ASSERT(!kernfs_add_attributes("/proc/sys/vm", &control, 1, NULL));
}
INITCALL(INIT_SUBSYSTEM, publish_control);
