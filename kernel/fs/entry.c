/* Entries: the names that lead to nodes, and the names that are known to lead nowhere. */
#include "kernel/fs/node.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"

#define BUCKET_COUNT 2048

struct list cached_entries = LIST_INIT(cached_entries);
size_t cached_entry_count;

static struct entry *buckets[BUCKET_COUNT]; /* all entries, by folder and name */

static struct entry **bucket_of(const struct node *folder, const char *name)
{
	uint64_t hash = folder->number;

	for (; *name; name++)
		hash = hash * 31 + (uint8_t)*name;
	return &buckets[hash % BUCKET_COUNT];
}

struct entry *entry_find_or_absence(struct node *folder, const char *name)
{
	struct entry *entry = *bucket_of(folder, name);

	while (entry && (entry->folder != folder || strcmp(entry->name, name) != 0))
		entry = entry->next_in_bucket;
	return entry;
}

struct entry *entry_find(struct node *folder, const char *name)
{
	struct entry *entry = entry_find_or_absence(folder, name);

	return entry && entry->node ? entry : NULL;
}

/* It takes the place of an absence. Of two entries with one name, the newer is found. */
static struct entry *create(struct node *folder, const char *name, struct node *node)
{
	static uint64_t next_position = FIRST_ENTRY_POSITION;
	size_t name_bytes = strlen(name) + 1;
	struct entry *old = entry_find_or_absence(folder, name), **bucket = bucket_of(folder, name);
	struct entry *entry = node_memory_alloc(sizeof(*entry) + name_bytes);

	if (!entry)
		return NULL;
	memcpy(entry->name, name, name_bytes);
	entry->folder = folder;
	entry->position = next_position++;
	entry->checked = folder->remote ? ALWAYS : 0;
	entry->covers = old ? old->covers : !folder->remote;
	entry->next_in_bucket = *bucket;
	*bucket = entry;
	list_init(&entry->in_cache);
	list_init(&entry->in_node);
	list_append(node ? &folder->entries : &folder->absences, &entry->in_folder);
	if (node) {
		entry->node = node_get(node);
		list_append(&node->names, &entry->in_node);
	}
	if (old && !old->node)
		entry_drop(old);
	return entry;
}

int entry_add(struct node *folder, const char *name, struct node *node)
{
	if (!create(folder, name, node))
		return -ENOSPC;
	node_mark_modified(folder);
	return 0;
}

int entry_add_new(struct node *folder, const char *name, struct node *node)
{
	if (!node)
		return -ENOSPC;

	int error = entry_add(folder, name, node);

	node_put(node);
	return error;
}

int entry_hide(struct node *folder, const char *name)
{
	struct entry *absence = create(folder, name, NULL);

	if (!absence)
		return -ENOSPC;
	absence->checked = ALWAYS;
	absence->covers = folder->altered = true;
	return 0;
}

struct entry *entry_cache(struct node *folder, const char *name, struct node *node)
{
	struct entry *entry = create(folder, name, node);

	if (entry) {
		list_append(&cached_entries, &entry->in_cache);
		cached_entry_count++;
	}
	return entry;
}

static void make_absent(struct entry *entry)
{
	struct node *node = entry->node;

	cached_entry_count -= entry_is_cached(entry);
	list_remove(&entry->in_cache);
	list_remove(&entry->in_folder);
	list_remove(&entry->in_node);
	entry->node = NULL;
	if (node)
		node_put(node);
}

void entry_drop(struct entry *entry)
{
	struct entry **link = bucket_of(entry->folder, entry->name);

	while (*link != entry)
		link = &(*link)->next_in_bucket;
	*link = entry->next_in_bucket;
	make_absent(entry);
	node_memory_free(entry, sizeof(*entry) + strlen(entry->name) + 1);
}

void entry_remove(struct entry *entry)
{
	struct node *folder = entry->folder;

	node_mark_modified(folder);
	if (folder->remote && entry->covers && entry_find(folder, entry->name) == entry) {
		make_absent(entry);
		entry->checked = ALWAYS;
		list_append(&folder->absences, &entry->in_folder);
	} else {
		entry_drop(entry);
	}
}

static struct entry *first_child(const struct entry *entry)
{
	/* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): a removed entry is off the list */
	return list_first(&entry->node->entries, struct entry, in_folder);
}

/* Without recursion, as folders may nest deeper than the stack allows. */
void entry_remove_with_children(struct entry *entry)
{
	for (struct entry *leaf; (leaf = first_child(entry));) {
		while (first_child(leaf))
			leaf = first_child(leaf);
		entry_drop(leaf);
	}
	entry_remove(entry);
}
