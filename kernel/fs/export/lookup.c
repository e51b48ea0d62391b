/* The cache of the host's names, which also holds those that do not exist. */
#include "kernel/fs/export/remote.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/page.h"

/* A name with its node takes about 800 bytes. */
#define MEMORY_BYTES_PER_ENTRY (24 * KIB)
#define MOST_ENTRIES 16384

static uint64_t last_walk;

uint64_t export_begin_walk(void)
{
	return ++last_walk;
}

/* Whether the host could give it again just as it is. */
static bool can_be_forgotten(const struct entry *entry)
{
	const struct node *node = entry->node;

	return !node || (node_is_idle(node) && list_empty(&node->entries) &&
			 (!node->altered || share_of(node)));
}

static void touch(struct entry *entry)
{
	list_remove(&entry->in_cache);
	list_append(&cached_entries, &entry->in_cache);
}

void export_trim(size_t entries)
{
	for (size_t looks = cached_entry_count; looks && cached_entry_count > entries; looks--) {
		struct entry *entry = list_first(&cached_entries, struct entry, in_cache);

		if (can_be_forgotten(entry))
			entry_drop(entry);
		else
			touch(entry);
	}
}

/* A folder of the initramfs, behind which the host may have one too. */
static bool may_merge(const struct entry *entry)
{
	const struct node *node = entry->node;

	return !entry->checked && node && node_is(node, MODE_FOLDER) && !node->remote &&
	       !node->published;
}

static bool is_known(const struct entry *entry, uint64_t walk)
{
	if (!entry)
		return false;
	if (!entry_is_cached(entry))
		return !may_merge(entry);
	if (entry->node && entry->node->remote->stale && !entry->node->altered)
		return false;
	return entry->checked >= walk;
}

static void merge(struct entry *entry, struct node *fetched)
{
	struct node *folder = entry->node;

	entry->checked = ALWAYS;
	if (!fetched || !node_is(fetched, MODE_FOLDER))
		return;
	folder->modified = fetched->modified;
	folder->remote = fetched->remote;
	folder->remote->node = folder;
	folder->remote->identity.number = 0;
	fetched->remote = NULL;
}

static void forget(struct entry *entry)
{
	entry->covers = false;
	if (entry->node)
		entry_remove_with_children(entry);
	else
		entry_drop(entry);
}

/* The tree may have changed while the host was asked, and what programs made of it counts. */
static int note(struct node *folder, const char *name, struct node *fetched, uint64_t walk)
{
	struct entry *entry = entry_find_or_absence(folder, name);
	bool shared = share_of(folder);

	if (entry && !entry_is_cached(entry)) {
		if (may_merge(entry))
			merge(entry, fetched);
		return 0;
	}
	if (!node_parent(folder))
		return 0;
	if (entry)
		forget(entry);
	export_trim(MIN(memory_total_bytes() / MEMORY_BYTES_PER_ENTRY, MOST_ENTRIES));
	entry = entry_cache(folder, name, fetched);
	if (!entry)
		return -ENOMEM;
	entry->checked = shared ? walk : ALWAYS;
	entry->covers = fetched && !shared;
	return 0;
}

/* In a share. -ESTALE if the name has to be fetched anew. */
static int confirm(struct node *folder, const char *name, uint64_t walk)
{
	struct entry *entry = entry_find(folder, name);

	if (!entry || !entry_is_cached(entry) || !share_of(folder))
		return -ESTALE;
	/* Its fid may stand for another of its names. */
	if (entry->node->remote->linked || (entry->node->store && entry->node->remote->links > 1))
		return -ESTALE;

	struct node *node = node_get(entry->node);
	int error = remote_refresh(node->remote);

	entry = entry_find(folder, name);
	if (!error && entry && entry->node == node)
		entry->checked = walk;
	node_put(node);
	return error;
}

/* The names of an open file in a share lead to one node, whose fid is that of the latest. */
static struct node *join_twin(struct node *fetched)
{
	struct node *twin = share_of(fetched) ? remote_find_twin(fetched->remote) : NULL;

	if (!twin)
		return fetched;

	struct remote *remote = node_get(twin)->remote;
	struct p9_fid *fid = fetched->remote->fid;

	mutex_lock(&remote->cache.lock);
	fetched->remote->fid = remote->fid;
	remote->fid = fid;
	remote->removed = false;
	remote->linked = true;
	mutex_unlock(&remote->cache.lock);
	node_put(fetched);
	remote_refresh(remote);
	return twin;
}

int export_ask(struct node *folder, const char *name)
{
	uint64_t walk = last_walk;
	struct node *fetched;
	int error = confirm(folder, name, walk);

	if (error != -ESTALE)
		return error;
	error = remote_fetch(folder->remote, name, &fetched);
	if (fetched)
		fetched = join_twin(fetched);
	if (!error)
		error = note(folder, name, fetched, walk);
	if (fetched)
		node_put(fetched);
	return error;
}

int export_look_up(struct node *folder, const char *name, uint64_t walk)
{
	struct entry *entry = entry_find_or_absence(folder, name);
	struct export *export = folder->remote->export;
	int error = 0;

	/* A folder that was removed stays empty. */
	if (is_known(entry, walk) || !node_parent(folder)) {
		if (entry && entry_is_cached(entry))
			touch(entry);
		return 0;
	}
	node_get(folder);
	mutex_lock(&export->lock);
	if (!is_known(entry_find_or_absence(folder, name), walk))
		error = export_ask(folder, name);
	mutex_unlock(&export->lock);
	node_put(folder);
	return error ? error : -EAGAIN;
}
