/* Remotes, and the nodes that are made from what the host says of a file. */
#include "kernel/fs/export/remote.h"

#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/store.h"

#define MODE_OTHERS_READ 04
#define MODE_OTHERS_LIST 05

const struct export *share_of(const struct node *node)
{
	return node->remote && node->remote->export->shared ? node->remote->export : NULL;
}

/* A folder that was in memory before the host's came behind it stays the same folder. */
static bool is_the_hosts(const struct node *node)
{
	return node->remote && (node->remote->identity.number || share_of(node));
}

unsigned export_index(const struct node *node)
{
	return is_the_hosts(node) ? node->remote->export->index : 0;
}

uint64_t export_number(const struct node *node)
{
	return node->remote && node->remote->identity.number ? node->remote->identity.number
							     : node->number;
}

uint64_t share_link_count(const struct node *node)
{
	return node->remote->links;
}

struct remote *remote_create(struct export *export)
{
	struct remote *remote = kmalloc(sizeof(*remote));

	if (remote) {
		remote->export = export;
		list_init(&remote->handle_link);
	}
	return remote;
}

void remote_free(struct remote *remote)
{
	remote_set_handle(remote, NULL, false);
	p9_forget(remote->fid);
	kfree(remote);
}

void export_release(struct node *node)
{
	node->remote->node = NULL;
	if (!node->store)
		remote_free(node->remote);
}

/* Gives a new fid for a path without links. */
static int walk_down(struct p9_fid *top, const char *path, struct p9_fid **fid)
{
	char name[NAME_BYTES];
	int error = p9_walk(top, NULL, fid);

	while (!error && *path) {
		const char *slash = strchr(path, '/');
		size_t length = slash ? (size_t)(slash - path) : strlen(path);
		struct p9_fid *folder = *fid;

		if (length) {
			snprintf(name, sizeof(name), "%.*s", (int)length, path);
			error = p9_walk(folder, name, fid);
			p9_forget(folder);
		}
		path += slash ? length + 1 : length;
	}
	return error;
}

int remote_connect(struct remote *remote)
{
	struct export *export = remote->export;
	struct p9_fid *fid;
	int error = 0;

	if (remote->fid)
		return 0;
	if (!export->top) {
		struct p9_server *server = p9_find(export->tag);

		error = server ? p9_attach(server, &export->top) : -EIO;
	}
	if (!error)
		error = walk_down(export->top, remote->path, &fid);
	if (!error)
		remote->fid = fid;
	return error;
}

static struct timespec timespec_from(struct p9_time time)
{
	return (struct timespec){ time.seconds, time.nanoseconds };
}

void remote_take_status(struct remote *remote, const struct p9_status *status)
{
	struct node *node = remote->node;

	remote->identity = status->identity;
	remote->changed = status->changed;
	remote->links = status->links;
	if (!node)
		return;
	node->mode = status->mode & (MODE_TYPE | MODE_PERMISSIONS);
	node->accessed = timespec_from(status->accessed);
	node->modified = timespec_from(status->modified);
	node->changed = timespec_from(status->changed);
}

/*
 * A host may give a removed file's number to a new one, but only a link's bytes stay in the node.
 */
static bool is_same_file(const struct remote *remote, const struct p9_status *status)
{
	const struct node *node = remote->node;

	if (!node || !node_is(node, status->mode & MODE_TYPE))
		return false;
	if (node_is(node, MODE_LINK) &&
	    memcmp(&remote->changed, &status->changed, sizeof(status->changed)) != 0)
		return false;
	return remote->path || remote->identity.number == status->identity.number;
}

static bool means_absent(int error)
{
	return error == -ENOENT || error == -ENOTDIR || error == -ELOOP;
}

int remote_check(struct remote *remote, struct p9_status *status)
{
	int error = remote->removed ? -ENOENT : p9_get_status(remote->fid, status);

	return means_absent(error) || (!error && !is_same_file(remote, status)) ? -ESTALE : error;
}

/* The host's devices, FIFOs and sockets would mean nothing here. */
static bool shows(const struct export *export, uint32_t mode)
{
	uint32_t type = mode & MODE_TYPE;
	uint32_t needed = type == MODE_FOLDER ? MODE_OTHERS_LIST : MODE_OTHERS_READ;

	if (type != MODE_REGULAR && type != MODE_FOLDER)
		return type == MODE_LINK;
	return !export->hides || (mode & needed) == needed;
}

static int create_link(struct remote *remote, struct node **node)
{
	char *target = kmalloc(P9_PATH_BYTES);
	int error = target ? p9_read_link(remote->fid, target) : -ENOMEM;

	if (!error)
		*node = node_create_link(target, strlen(target));
	kfree(target);
	return error;
}

static struct node *create_regular(struct remote *remote, size_t bytes)
{
	struct node *node = node_create(MODE_REGULAR);

	if (!node)
		return NULL;
	remote->cache.ops = &remote_cache_ops;
	remote->cache.bytes = bytes;
	remote->cache.writes_through = remote->export->shared;
	node->ops = &regular_ops;
	node->store = store_create_cached(&remote->cache);
	if (node->store)
		return node;
	node_put(node);
	return NULL;
}

static int create_node(struct remote *remote, const struct p9_status *status, struct node **node)
{
	uint32_t type = status->mode & MODE_TYPE;
	int error = 0;

	if (type == MODE_LINK)
		error = create_link(remote, node);
	else if (type == MODE_FOLDER)
		*node = node_create(type);
	else if (status->bytes <= STORE_MAX_BYTES)
		*node = create_regular(remote, status->bytes);
	else
		error = -EOVERFLOW;
	if (!*node)
		return error ? error : -ENOMEM;
	(*node)->remote = remote;
	remote->node = *node;
	remote_take_status(remote, status);
	return 0;
}

int remote_fetch(struct remote *folder, const char *name, struct node **node)
{
	struct remote *remote = remote_create(folder->export);
	struct p9_status status;
	int error = remote ? remote_connect(folder) : -ENOMEM;

	*node = NULL;
	if (!error)
		error = p9_walk(folder->fid, name, &remote->fid);
	if (!error)
		error = p9_get_status(remote->fid, &status);
	if (!error && shows(folder->export, status.mode))
		error = create_node(remote, &status, node);
	if (remote && !*node)
		remote_free(remote);
	return means_absent(error) || (error == -EACCES && folder->export->hides) ? 0 : error;
}
