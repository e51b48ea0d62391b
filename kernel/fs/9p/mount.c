/*
 * Mounts the host's directories, as the mount table in the initramfs says. Mounting sends nothing
 * to the host, so a program that uses none of the host's files never starts the device.
 */
#include "kernel/fs/9p/backing.h"
#include "kernel/fs/kernfs.h"
#include "kernel/fs/path.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"

#define WALK_MOUNT_POINT (WALK_MAY_LACK | WALK_MAKE_DIRS)

/* One record of the mount table. */
struct record {
	const char *kind, *tag, *source, *mount_point;
};

static struct list mounts = LIST_INIT(mounts);

/* Finds or creates the mount with this tag. Returns NULL if memory is short. */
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

static int mount_on(struct inode *dir, const struct record *record)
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
	return root_inode->backing ? -EEXIST : mount_on(root_inode, record);
}

/* A file of the initramfs at the mount point wins, and the host's directory is then not mounted. */
static int mount_system(const struct record *record)
{
	struct path path;
	int error = path_walk(AT_FDCWD, record->mount_point, WALK_FOLLOW | WALK_MOUNT_POINT, &path);

	if (!error && !path.inode)
		error = make_dir(&path);
	if (error || path.inode->backing || !inode_is(path.inode, S_IFDIR))
		return error == -ENOTDIR ? 0 : error;
	error = mount_on(path.inode, record);
	if (!error)
		path.inode->backing->mount->hides_private = true;
	return error;
}

/* Hides the host's file at a path. A file that the initramfs put there stays visible. */
static int hide(const struct record *record)
{
	const char *name = strrchr(record->mount_point, '/') + 1;
	char *dir = kmalloc(PATH_BYTES);
	struct path path;

	if (!dir)
		return -ENOMEM;
	snprintf(dir, PATH_BYTES, "%.*s", (int)(name - record->mount_point), record->mount_point);

	int error = path_walk(AT_FDCWD, dir, WALK_FOLLOW, &path);

	kfree(dir);
	if (error)
		return error == -ENOENT || error == -ENOTDIR ? 0 : error;

	struct dentry *dentry = dentry_find(path.inode, name);

	if (dentry && dentry_is_cached(dentry))
		dentry_remove_with_children(dentry);
	return dentry ? 0 : dentry_hide(path.inode, name);
}

/* The mount point is marked as published, so that programs cannot remove or rename it. */
static int mount_share(const struct record *record)
{
	struct path path;
	int error = path_walk(AT_FDCWD, record->mount_point, WALK_NAME | WALK_MOUNT_POINT, &path);

	if (error)
		return error;
	if (share_of(path.dir) || (path.inode && (path.inode->published || !path.dentry)))
		return -EBUSY;
	if (path.inode)
		dentry_remove_with_children(path.dentry);
	error = make_dir(&path);
	if (!error)
		error = mount_on(path.inode, record);
	if (error)
		return error;
	path.inode->backing->mount->shared = path.inode->published = true;
	path.inode->backing->mount->mount_point = record->mount_point;
	return 0;
}

/*
 * The kinds of record, in the order in which they are applied. Hiding is done early too, so that
 * the boot image can supply a file in place of one that is hidden in the host's root.
 */
static const struct kind {
	const char *name;
	enum mount_phase phase;
	int (*apply)(const struct record *record);
} kinds[] = {
	{ "root", MOUNT_EARLY, mount_root },	{ "hide", MOUNT_EARLY, hide },
	{ "system", MOUNT_LATE, mount_system }, { "hide", MOUNT_LATE, hide },
	{ "share", MOUNT_LATE, mount_share },
};

/* Returns NULL if the table ends before the field does. */
static const char *next_field(const char *table, size_t bytes, size_t *offset)
{
	const char *field = table + *offset, *end = memchr(field, '\0', bytes - *offset);

	*offset = end ? (size_t)(end + 1 - table) : bytes;
	return end ? field : NULL;
}

static bool is_valid(const struct record *record)
{
	for (size_t i = 0;
	     record->mount_point && *record->mount_point == '/' && i < ARRAY_SIZE(kinds); i++)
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
		record.mount_point = next_field(table, bytes, &offset);
		if (!is_valid(&record)) {
			log_fatal("initramfs: .attach is broken at byte %zu", start);
			return -EINVAL;
		}

		int error = strcmp(record.kind, kind->name) == 0 ? kind->apply(&record) : 0;

		if (error) {
			log_fatal("initramfs: cannot attach %.*s: error %d", NAME_BYTES / 2,
				  record.mount_point, -error);
			return error;
		}
	}
	return 0;
}

int v9fs_mount_all(const char *table, size_t bytes, enum mount_phase phase)
{
	int error = 0;

	for (size_t i = 0; i < ARRAY_SIZE(kinds) && !error; i++)
		if (kinds[i].phase == phase)
			error = mount_kind(table, bytes, &kinds[i]);
	return error;
}

void shares_describe(struct text *text)
{
	list_for_each(mount, &mounts, struct v9fs_mount, link) {
		if (!mount->shared)
			continue;
		text_printf(text, "%s ", mount->tag);
		for (const char *next = mount->mount_point; *next; next++) {
			if (strchr(" \t\n\\", *next))
				text_printf(text, "\\%03o", *next);
			else
				text_append(text, next, 1);
		}
		text_printf(text, " 9p rw,nosuid,nodev 0 0\n");
	}
}

/* Unlike on Linux, any value that is written drops both dentries and pages. */
static int drop_caches(void *context, const char *text, size_t bytes)
{
	size_t before;

	/* A directory can be evicted only after its children, so this takes several passes. */
	do {
		before = cached_dentry_count;
		v9fs_trim(0, before);
	} while (cached_dentry_count < before);
	while (page_cache_reclaim())
		;
	list_for_each(mount, &mounts, struct v9fs_mount, link)
		if (mount->root_fid)
			p9_flush_clunks(mount->root_fid->server);
	return 0;
}

static void publish_control(void)
{
	static const struct attribute control = { .name = "drop_caches", .store = drop_caches };

	ASSERT(!kernfs_add_attributes("/proc/sys/vm", &control, 1, NULL));
}
INITCALL(INIT_SUBSYSTEM, publish_control);
