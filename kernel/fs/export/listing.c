/* Lists a folder that has a remote: the host's names that show, and then those made in memory. */
#include "kernel/fs/export/remote.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"

#define FIRST_CAPACITY_BYTES (KIB - 32)
#define TYPE_UNKNOWN MODE_TYPE

struct snapshot {
	size_t used_bytes, capacity_bytes;
	char names[];
};

static size_t listed_bytes(const char *text)
{
	return ROUND_UP(offsetof(struct listed, text) + strlen(text) + 1, sizeof(uint64_t));
}

struct listed *snapshot_next(const struct snapshot *snapshot, const struct listed *name)
{
	size_t at = name ? (size_t)((const char *)name - snapshot->names) + listed_bytes(name->text)
			 : 0;

	return at < snapshot->used_bytes ? (struct listed *)(snapshot->names + at) : NULL;
}

static int grow(struct snapshot **snapshot)
{
	struct snapshot *old = *snapshot;
	size_t capacity_bytes = old ? 2 * old->capacity_bytes : FIRST_CAPACITY_BYTES;
	struct snapshot *new =
		memory_can_spare(capacity_bytes) ? kmalloc(sizeof(*new) + capacity_bytes) : NULL;

	if (!new)
		return -ENOMEM;
	if (old)
		memcpy(new, old, sizeof(*old) + old->used_bytes);
	new->capacity_bytes = capacity_bytes;
	kfree(old);
	*snapshot = new;
	return 0;
}

static int append(void *context, const char *text, uint32_t type, uint64_t number)
{
	struct snapshot **snapshot = context;
	size_t bytes = listed_bytes(text);

	if (bytes > (*snapshot)->capacity_bytes - (*snapshot)->used_bytes && grow(snapshot))
		return -ENOMEM;

	struct listed *name = (struct listed *)((*snapshot)->names + (*snapshot)->used_bytes);

	name->number = number;
	name->type = type ? type : TYPE_UNKNOWN;
	memcpy(name->text, text, strlen(text) + 1);
	(*snapshot)->used_bytes += bytes;
	return 0;
}

/* The caller holds the folder, and frees the snapshot even after an error. */
static int list_host(struct node *folder, struct snapshot **snapshot)
{
	struct remote *remote = folder->remote;
	struct p9_identity identity;
	struct p9_fid *fid = NULL;

	*snapshot = NULL;
	if (grow(snapshot))
		return -ENOMEM;
	if (!node_parent(folder))
		return 0;
	mutex_lock(&remote->export->lock);

	int error = remote_connect(remote);

	mutex_unlock(&remote->export->lock);
	if (!error)
		error = p9_walk(remote->fid, NULL, &fid);
	if (!error)
		error = p9_open(fid, false, &identity);
	if (!error)
		error = p9_list(fid, append, snapshot);
	p9_forget(fid);
	/* What the host has removed has no names. */
	return error == -ENOENT ? 0 : error;
}

static int look_up(struct node *folder, const char *name)
{
	int error = export_look_up(folder, name, export_begin_walk());

	return error == -EAGAIN ? 0 : error;
}

/* Decides whether one of the host's names shows. Its type is enough, unless its mode counts. */
static int sift(struct node *folder, struct listed *name)
{
	bool ask = name->type == TYPE_UNKNOWN ||
		   (folder->remote->export->hides && name->type != MODE_LINK);
	int error = ask ? look_up(folder, name->text) : 0;
	const struct entry *entry = entry_find_or_absence(folder, name->text);

	if (entry && !entry_is_cached(entry)) {
		name->type = 0;
	} else if (entry && (ask || !share_of(folder))) {
		name->type = entry->node ? entry->node->mode & MODE_TYPE : 0;
		name->number = entry->node ? export_number(entry->node) : 0;
	} else if (name->type != MODE_REGULAR && name->type != MODE_FOLDER &&
		   name->type != MODE_LINK) {
		name->type = 0;
	}
	return error == -EOVERFLOW ? 0 : error;
}

int export_list(struct node *folder, struct snapshot **snapshot)
{
	int error = list_host(node_get(folder), snapshot);

	for (struct listed *name = NULL; !error && (name = snapshot_next(*snapshot, name));)
		error = sift(folder, name);
	list_for_each(entry, &folder->entries, struct entry, in_folder)
		if (!error && !entry_is_cached(entry))
			error = append(snapshot, entry->name, entry->node->mode & MODE_TYPE,
				       export_number(entry->node));
	if (error)
		kfree(*snapshot);
	node_put(folder);
	return error;
}

int export_find_a_child(struct node *node)
{
	struct snapshot *snapshot;

	if (!node_is(node, MODE_FOLDER) || share_of(node) || node->remote->emptied ||
	    !list_empty(&node->entries))
		return 0;

	int error = list_host(node_get(node), &snapshot);

	for (struct listed *name = NULL;
	     !error && list_empty(&node->entries) && (name = snapshot_next(snapshot, name));)
		error = look_up(node, name->text);
	node->remote->emptied = !error && list_empty(&node->entries);
	kfree(snapshot);
	node_put(node);
	return error ? error : -EAGAIN;
}
