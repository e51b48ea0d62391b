/* Snapshots of 9p directories: sets of names that remember the order in which they were added. */
#include "kernel/fs/9p/snapshot.h"

#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"

static int compare_name(const void *name, const struct splay_node *node)
{
	return strcmp(name, container_of(node, struct snapshot_entry, by_name)->name);
}

static int compare_index(const void *key, const struct splay_node *node)
{
	uint64_t index = *(const uint64_t *)key;
	uint64_t other = container_of(node, struct snapshot_entry, by_index)->index;

	return (index > other) - (index < other);
}

struct snapshot *snapshot_create(void)
{
	return kmalloc(sizeof(struct snapshot));
}

void snapshot_free(struct snapshot *snapshot)
{
	for (uint64_t index = 0; snapshot && index < snapshot->count; index++) {
		struct snapshot_entry *entry = snapshot_at(snapshot, index);

		splay_remove(&snapshot->by_index, compare_index, &index);
		kfree(entry);
	}
	kfree(snapshot);
}

static struct snapshot_entry *append(struct snapshot *snapshot, const char *name)
{
	size_t name_bytes = strlen(name) + 1;
	size_t bytes = offsetof(struct snapshot_entry, name) + name_bytes;
	struct snapshot_entry *entry =
		memory_can_spare(bytes) ? kmalloc(MAX(bytes, sizeof(*entry))) : NULL;
	uint64_t index = snapshot->count;

	if (!entry)
		return NULL;
	entry->index = snapshot->count++;
	memcpy(entry->name, name, name_bytes);
	splay_insert(&snapshot->by_name, compare_name, name, &entry->by_name);
	splay_insert(&snapshot->by_index, compare_index, &index, &entry->by_index);
	return entry;
}

struct snapshot_entry *snapshot_add(struct snapshot *snapshot, const char *name, uint32_t type,
				    uint64_t ino)
{
	struct splay_node *found = splay_find(&snapshot->by_name, compare_name, name);
	struct snapshot_entry *entry = found ? container_of(found, struct snapshot_entry, by_name)
					     : append(snapshot, name);

	if (entry) {
		entry->type = (uint16_t)type;
		entry->ino = ino;
	}
	return entry;
}

struct snapshot_entry *snapshot_at(struct snapshot *snapshot, uint64_t index)
{
	return splay_member(splay_find(&snapshot->by_index, compare_index, &index),
			    struct snapshot_entry, by_index);
}
