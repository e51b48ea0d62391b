/*
 * Changing names and modes in a share. The host does it first. A new name needs no entry, as the
 * next walk asks again; one that goes or moves takes its node along, for those who have it open.
 */
#include "kernel/fs/export/remote.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"

static int begin(struct node *node)
{
	mutex_lock(&node_get(node)->remote->export->lock);
	return remote_connect(node->remote);
}

static int end(struct node *node, int error)
{
	mutex_unlock(&node->remote->export->lock);
	node_put(node);
	return error;
}

static uint32_t allowed(uint32_t permissions)
{
	return permissions & MODE_PERMISSIONS & ~MODE_SET_IDS;
}

/* The handle that made it can write, whatever its mode says. */
static int take_created(struct node *folder, const char *name, struct p9_fid **handle,
			struct node **node)
{
	int error = export_ask(folder, name);
	const struct entry *entry = entry_find(folder, name);

	if (error)
		return error;
	if (!entry || !entry->node->store || !entry->node->remote)
		return -ESTALE;
	*node = node_get(entry->node);
	mutex_lock(&(*node)->remote->cache.lock);
	remote_set_handle((*node)->remote, *handle, true);
	mutex_unlock(&(*node)->remote->cache.lock);
	*handle = NULL;
	return 0;
}

int share_create(struct node *folder, const char *name, uint32_t permissions, struct node **node)
{
	struct p9_fid *handle = NULL;
	int error = begin(folder);

	remote_make_room_for_handle();
	if (!error)
		error = p9_walk(folder->remote->fid, NULL, &handle);
	if (!error)
		error = p9_create(handle, name, allowed(permissions));
	if (!error)
		error = take_created(folder, name, &handle, node);
	p9_forget(handle);
	return end(folder, error);
}

int share_make_folder(struct node *folder, const char *name, uint32_t permissions)
{
	int error = begin(folder);

	if (!error)
		error = p9_make_folder(folder->remote->fid, name, allowed(permissions));
	return end(folder, error);
}

int share_make_link(struct node *folder, const char *name, const char *target)
{
	int error = begin(folder);

	if (!error)
		error = p9_make_link(folder->remote->fid, name, target);
	return end(folder, error);
}

int share_add_name(struct node *folder, const char *name, struct node *node)
{
	node_get(node);

	int error = begin(folder);

	if (!error)
		error = p9_add_name(folder->remote->fid, name, node->remote->fid);
	node->remote->links += !error;
	/* An open file may come to depend on its new name. */
	if (!error && node->remote->handle)
		export_ask(folder, name);
	node_put(node);
	return end(folder, error);
}

/* Gives a file that has lost a name the fid of another, if the tree has one. */
static void use_other_name(const struct node *node)
{
	const struct entry *entry = list_first(&node->names, struct entry, in_node);
	char name[NAME_BYTES];

	if (!entry)
		return;

	struct node *folder = node_get(entry->folder);

	snprintf(name, sizeof(name), "%s", entry->name);
	export_ask(folder, name);
	node_put(folder);
}

/* The host has taken this name from whatever had it. */
static void remove_name(struct node *folder, const char *name)
{
	struct entry *entry = entry_find(folder, name);

	if (!entry)
		return;

	struct node *node = node_get(entry->node);

	entry_remove_with_children(entry);
	if (share_of(node)) {
		node->remote->removed = true;
		node->remote->links -= MIN(node->remote->links, 1);
		use_other_name(node);
	}
	node_put(node);
}

int share_remove(struct node *folder, const char *name, bool is_folder)
{
	int error = begin(folder);

	if (!error)
		error = p9_remove(folder->remote->fid, name, is_folder);
	if (!error) {
		remove_name(folder, name);
		/* The host's disk gains the room only when the file is closed. */
		p9_settle(folder->remote->fid->server);
	}
	return end(folder, error);
}

/* The server has moved the fids. A node that cannot follow is found again by its new name. */
static void move_name(struct node *folder, const char *name, struct node *new_folder,
		      const char *new_name)
{
	if (entry_find(folder, name) == entry_find(new_folder, new_name))
		return;
	remove_name(new_folder, new_name);

	struct entry *old = entry_find(folder, name), *new = NULL;

	if (!old)
		return;
	if (entry_is_cached(old) && node_parent(new_folder) &&
	    !node_contains(old->node, new_folder))
		new = entry_cache(new_folder, new_name, old->node);
	if (new) {
		new->checked = 0;
		entry_drop(old);
	} else {
		entry_remove_with_children(old);
	}
}

int share_rename(struct node *folder, const char *name, struct node *new_folder,
		 const char *new_name)
{
	node_get(new_folder);

	int error = begin(folder);

	if (!error)
		error = remote_connect(new_folder->remote);
	if (!error)
		error = p9_rename(folder->remote->fid, name, new_folder->remote->fid, new_name);
	if (!error)
		move_name(folder, name, new_folder, new_name);
	node_put(new_folder);
	return end(folder, error);
}

/* The server goes by the path, which may lead to another file by now. Nobody sees a removed one. */
static int set_status(struct node *node, unsigned what, const struct p9_status *wanted)
{
	struct p9_status present;
	int error = begin(node);

	if (node->remote->removed && !node->remote->links)
		return end(node, 0);
	if (!error)
		error = remote_check(node->remote, &present);
	if (!error)
		error = p9_set_status(node->remote->fid, what, wanted);
	return end(node, error);
}

int share_set_permissions(struct node *node, uint32_t permissions)
{
	struct p9_status status = { .mode = allowed(permissions) };
	int error = set_status(node_get(node), P9_SET_MODE, &status);

	if (!error)
		node->mode = (node->mode & MODE_TYPE) | status.mode;
	node_put(node);
	return error;
}

static unsigned choose_time(struct timespec wanted, struct p9_time *time, unsigned to_now,
			    unsigned to_time)
{
	if (wanted.nanoseconds == UTIME_OMIT)
		return 0;
	if (wanted.nanoseconds == UTIME_NOW)
		return to_now;
	*time = (struct p9_time){ wanted.seconds, wanted.nanoseconds };
	return to_time;
}

int share_set_times(struct node *node, const struct timespec times[2])
{
	struct p9_status status = { 0 };
	unsigned what =
		choose_time(times[0], &status.accessed, P9_SET_ACCESSED_TO_NOW, P9_SET_ACCESSED) |
		choose_time(times[1], &status.modified, P9_SET_MODIFIED_TO_NOW, P9_SET_MODIFIED);

	return set_status(node, what, &status);
}

int share_get_space(struct node *node, struct p9_space *space)
{
	int error = begin(node);

	if (!error)
		error = p9_get_space(node->remote->export->top, space);
	return end(node, error);
}
