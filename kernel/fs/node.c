/* Nodes, and the entries that give them names. */
#include "kernel/fs/node.h"

#include "kernel/arch/clock.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/mm/store.h"

#define BUCKET_COUNT 1024
#define NODE_MEMORY_SHARE 8 /* one part in this many */

struct node *root_node;

static struct entry *buckets[BUCKET_COUNT]; /* all entries, by folder and name */
static size_t used_bytes;

bool nodes_fill_their_share(void)
{
	return used_bytes >= memory_total_bytes() / NODE_MEMORY_SHARE;
}

static void *allocate(size_t bytes)
{
	void *memory = memory_can_spare(bytes) ? kmalloc(bytes) : NULL;

	if (memory)
		used_bytes += bytes;
	return memory;
}

static void release(void *memory, size_t bytes)
{
	used_bytes -= bytes;
	kfree(memory);
}

static struct node *create(uint32_t mode, size_t target_bytes)
{
	static uint64_t last_number;
	struct node *node = allocate(sizeof(*node) + target_bytes + 1);

	if (!node)
		return NULL;
	node->number = ++last_number;
	node->mode = mode;
	node->references = 1;
	node->target_bytes = target_bytes;
	list_init(&node->names);
	list_init(&node->entries);
	node_mark_modified(node);
	node->accessed = node->modified;
	if (node_is(node, MODE_FIFO))
		node->ops = &fifo_ops;
	return node;
}

struct node *node_create(uint32_t mode)
{
	return create(mode, 0);
}

struct node *node_create_link(const char *target, size_t bytes)
{
	struct node *link = create(MODE_LINK | 0777, bytes);

	if (link)
		memcpy(link->target, target, bytes);
	return link;
}

struct node *node_create_regular(uint32_t permissions, const void *origin, size_t bytes)
{
	struct node *node = node_create(MODE_REGULAR | permissions);

	if (!node)
		return NULL;
	node->ops = &regular_ops;
	node->store = store_create(origin, bytes);
	if (!node->store) {
		node_put(node);
		return NULL;
	}
	return node;
}

struct node *node_get(struct node *node)
{
	node->references++;
	return node;
}

void node_put(struct node *node)
{
	if (--node->references)
		return;
	if (node->store)
		vm_object_put(store_object(node->store));
	release(node, sizeof(*node) + node->target_bytes + 1);
}

void node_mark_modified(struct node *node)
{
	node->modified = node->changed = timespec_of(clock_wall_ns());
}

size_t node_link_count(const struct node *node)
{
	size_t count = node == root_node;

	list_for_each(entry, &node->names, struct entry, in_node)
		count++;
	return count;
}

struct node *node_parent(const struct node *node)
{
	const struct entry *entry = list_first(&node->names, struct entry, in_node);

	if (node == root_node)
		return root_node;
	return entry ? entry->folder : NULL;
}

ssize_t node_path(const struct node *node, char *to, size_t size)
{
	size_t start = size;

	/* The names come last first, so the path is built at the buffer's end. */
	while (node != root_node) {
		const struct entry *entry = list_first(&node->names, struct entry, in_node);

		if (!entry)
			return -ENOENT;

		size_t length = strlen(entry->name);

		if (length + 2 > start)
			return -ENAMETOOLONG;
		start -= length;
		memcpy(to + start, entry->name, length);
		to[--start] = '/';
		node = entry->folder;
	}
	if (start == size)
		to[--start] = '/';
	memmove(to, to + start, size - start);
	to[size - start] = '\0';
	return (ssize_t)(size - start);
}

static struct entry **bucket_of(const struct node *folder, const char *name)
{
	uint64_t hash = folder->number;

	for (; *name; name++)
		hash = hash * 31 + (uint8_t)*name;
	return &buckets[hash % BUCKET_COUNT];
}

struct entry *entry_find(struct node *folder, const char *name)
{
	struct entry *entry = *bucket_of(folder, name);

	while (entry && (entry->folder != folder || strcmp(entry->name, name) != 0))
		entry = entry->next_in_bucket;
	return entry;
}

int entry_add(struct node *folder, const char *name, struct node *node)
{
	static uint64_t next_position = FIRST_ENTRY_POSITION;
	size_t name_bytes = strlen(name) + 1;
	struct entry **bucket = bucket_of(folder, name);
	struct entry *entry = allocate(sizeof(*entry) + name_bytes);

	if (!entry)
		return -ENOSPC;
	memcpy(entry->name, name, name_bytes);
	entry->folder = folder;
	entry->node = node_get(node);
	entry->position = next_position++;
	entry->next_in_bucket = *bucket;
	*bucket = entry;
	list_append(&folder->entries, &entry->in_folder);
	list_append(&node->names, &entry->in_node);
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

void entry_remove(struct entry *entry)
{
	struct entry **link = bucket_of(entry->folder, entry->name);

	while (*link != entry)
		link = &(*link)->next_in_bucket;
	*link = entry->next_in_bucket;
	list_remove(&entry->in_folder);
	list_remove(&entry->in_node);
	node_mark_modified(entry->folder);
	node_put(entry->node);
	release(entry, sizeof(*entry) + strlen(entry->name) + 1);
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
		entry_remove(leaf);
	}
	entry_remove(entry);
}
