/*
 * Puts exports into the tree, as a table in the initramfs says. That needs no word with the host,
 * so a program that uses none of its files never starts the device.
 */
#include "kernel/fs/export/remote.h"
#include "kernel/fs/path.h"
#include "kernel/fs/tree.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"

#define WALK_NEW_PLACE (WALK_MAY_LACK | WALK_MAKE_FOLDERS)

/* A line of the table. */
struct record {
	const char *kind, *tag, *source, *place;
};

static struct list exports = LIST_INIT(exports);

/* NULL if memory is short. */
static struct export *export_for(const char *tag)
{
	unsigned index = 1;

	list_for_each(export, &exports, struct export, link) {
		if (!strcmp(export->tag, tag))
			return export;
		index++;
	}

	struct export *export = kmalloc(sizeof(*export));

	if (export) {
		*export = (struct export){ .tag = tag, .index = index };
		list_append(&exports, &export->link);
	}
	return export;
}

static int put_behind(struct node *folder, const struct record *record)
{
	if (!node_is(folder, MODE_FOLDER) || folder->published)
		return -ENOTDIR;

	struct export *export = export_for(record->tag);
	struct remote *remote = export ? remote_create(export) : NULL;

	if (!remote)
		return -ENOMEM;
	remote->node = folder;
	remote->path = record->source;
	folder->remote = remote;
	folder->altered = true;
	return 0;
}

static int make_folder(struct path *path)
{
	int error = path->folder->sealed ? -EACCES : 0;

	if (!error)
		error = entry_add_new(path->folder, path->name, node_create(MODE_FOLDER | 0755));
	if (!error)
		path->node = entry_find(path->folder, path->name)->node;
	return error;
}

static int attach_root(const struct record *record)
{
	return root_node->remote ? -EEXIST : put_behind(root_node, record);
}

/* A file of the initramfs comes first, even where the host has a folder. */
static int attach_system(const struct record *record)
{
	struct path path;
	int error = path_walk(AT_FDCWD, record->place, WALK_FOLLOW | WALK_NEW_PLACE, &path);

	if (!error && !path.node)
		error = make_folder(&path);
	if (error || path.node->remote || !node_is(path.node, MODE_FOLDER))
		return error == -ENOTDIR ? 0 : error;
	error = put_behind(path.node, record);
	if (!error)
		path.node->remote->export->hides = true;
	return error;
}

/* A name that is in memory stays. */
static int hide(const struct record *record)
{
	const char *name = strrchr(record->place, '/') + 1;
	char *folder = kmalloc(PATH_BYTES);
	struct path path;

	if (!folder)
		return -ENOMEM;
	snprintf(folder, PATH_BYTES, "%.*s", (int)(name - record->place), record->place);

	int error = path_walk(AT_FDCWD, folder, WALK_FOLLOW, &path);

	kfree(folder);
	if (error)
		return error == -ENOENT || error == -ENOTDIR ? 0 : error;

	struct entry *entry = entry_find(path.node, name);

	if (entry && entry_is_cached(entry))
		entry_remove_with_children(entry);
	return entry ? 0 : entry_hide(path.node, name);
}

/* It is published, so that programs cannot remove or move it. */
static int attach_share(const struct record *record)
{
	struct path path;
	int error = path_walk(AT_FDCWD, record->place, WALK_NAME | WALK_NEW_PLACE, &path);

	if (error)
		return error;
	if (share_of(path.folder) || (path.node && (path.node->published || !path.entry)))
		return -EBUSY;
	if (path.node)
		entry_remove_with_children(path.entry);
	error = make_folder(&path);
	if (!error)
		error = put_behind(path.node, record);
	if (error)
		return error;
	path.node->remote->export->shared = path.node->published = true;
	path.node->remote->export->place = record->place;
	return 0;
}

/* In the order in which they are done. The image fills the gap that hiding leaves in a root. */
static const struct kind {
	const char *name;
	enum attach_time time;
	int (*attach)(const struct record *record);
} kinds[] = {
	{ "root", ATTACH_FIRST, attach_root },	  { "hide", ATTACH_FIRST, hide },
	{ "system", ATTACH_LAST, attach_system }, { "hide", ATTACH_LAST, hide },
	{ "share", ATTACH_LAST, attach_share },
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

static int attach_kind(const char *table, size_t bytes, const struct kind *kind)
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

int exports_attach(const char *table, size_t bytes, enum attach_time time)
{
	int error = 0;

	for (size_t i = 0; i < ARRAY_SIZE(kinds) && !error; i++)
		if (kinds[i].time == time)
			error = attach_kind(table, bytes, &kinds[i]);
	return error;
}

void shares_describe(struct text *text)
{
	list_for_each(export, &exports, struct export, link) {
		if (!export->shared)
			continue;
		text_printf(text, "%s ", export->tag);
		for (const char *next = export->place; *next; next++) {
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
		before = cached_entry_count;
		export_trim(0);
	} while (cached_entry_count < before);
	while (cache_reclaim())
		;
	list_for_each(export, &exports, struct export, link)
		if (export->top)
			p9_settle(export->top->server);
	return 0;
}

static void publish_control(void)
{
	static const struct attribute control = { .name = "drop_caches", .store = drop_caches };

	ASSERT(!tree_add_attributes("/proc/sys/vm", &control, 1, NULL));
}
INITCALL(INIT_SUBSYSTEM, publish_control);
