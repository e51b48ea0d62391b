/* Nodes, and the memory that they and their entries take. */
#include "kernel/fs/node.h"

#include "kernel/fs/export/export.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/mm/store.h"
#include "kernel/time/time.h"

#define NODE_MEMORY_SHARE 8 /* one part in this many */

struct node *root_node;

static size_t used_bytes;

bool nodes_fill_their_share(void)
{
	return used_bytes >= memory_total_bytes() / NODE_MEMORY_SHARE;
}

void *node_memory_alloc(size_t bytes)
{
	void *memory = memory_can_spare(bytes) ? kmalloc(bytes) : NULL;

	if (memory)
		used_bytes += bytes;
	return memory;
}

void node_memory_free(void *memory, size_t bytes)
{
	used_bytes -= bytes;
	kfree(memory);
}

static struct node *create(uint32_t mode, size_t target_bytes)
{
	static uint64_t last_number;
	struct node *node = node_memory_alloc(sizeof(*node) + target_bytes + 1);

	if (!node)
		return NULL;
	node->number = ++last_number;
	node->mode = mode;
	node->references = 1;
	node->target_bytes = target_bytes;
	list_init(&node->names);
	list_init(&node->entries);
	list_init(&node->absences);
	node->accessed = node->modified = node->changed = timespec_of(time_wall_ns());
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
	list_for_each_safe(absence, &node->absences, struct entry, in_folder)
		entry_drop(absence);
	if (node->remote)
		export_release(node);
	if (node->store)
		vm_object_put(store_object(node->store));
	node_memory_free(node, sizeof(*node) + node->target_bytes + 1);
}

void node_mark_modified(struct node *node)
{
	node->modified = node->changed = timespec_of(time_wall_ns());
	node->altered = true;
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

bool node_contains(const struct node *folder, const struct node *node)
{
	while (node && node != folder && node != root_node)
		node = node_parent(node);
	return node == folder;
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
