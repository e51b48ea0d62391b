/* Remotes, and the nodes that are made from what the host says of a file. */
#include "kernel/fs/9p/backing.h"

#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/shmem.h"

#define MODE_OTHERS_READ 04
#define MODE_OTHERS_LIST 05

const struct v9fs_mount *share_of(const struct inode *inode)
{
	return inode->backing && inode->backing->mount->shared ? inode->backing->mount : NULL;
}

/* A folder that was in memory before the host's came behind it stays the same folder. */
static bool is_the_hosts(const struct inode *inode)
{
	return inode->backing && (inode->backing->qid.path || share_of(inode));
}

unsigned v9fs_mount_index(const struct inode *inode)
{
	return is_the_hosts(inode) ? inode->backing->mount->index : 0;
}

uint64_t v9fs_inode_number(const struct inode *inode)
{
	return inode->backing && inode->backing->qid.path ? inode->backing->qid.path : inode->ino;
}

uint64_t share_link_count(const struct inode *inode)
{
	return inode->backing->nlink;
}

struct backing_file *backing_create(struct v9fs_mount *mount)
{
	struct backing_file *backing = kmalloc(sizeof(*backing));

	if (backing) {
		backing->mount = mount;
		list_init(&backing->handle_link);
	}
	return backing;
}

void backing_free(struct backing_file *backing)
{
	backing_set_handle(backing, NULL, false);
	p9_clunk_later(backing->fid);
	kfree(backing);
}

void v9fs_release(struct inode *inode)
{
	inode->backing->inode = NULL;
	if (!inode->shmem)
		backing_free(inode->backing);
}

/* Gives a new fid for a path without links. */
static int walk_down(struct p9_fid *top, const char *path, struct p9_fid **fid)
{
	char name[NAME_BYTES];
	int error = p9_walk(top, NULL, fid);

	while (!error && *path) {
		const char *slash = strchr(path, '/');
		size_t length = slash ? (size_t)(slash - path) : strlen(path);
		struct p9_fid *dir = *fid;

		if (length) {
			snprintf(name, sizeof(name), "%.*s", (int)length, path);
			error = p9_walk(dir, name, fid);
			p9_clunk_later(dir);
		}
		path += slash ? length + 1 : length;
	}
	return error;
}

int backing_connect(struct backing_file *backing)
{
	struct v9fs_mount *mount = backing->mount;
	struct p9_fid *fid;
	int error = 0;

	if (backing->fid)
		return 0;
	if (!mount->top) {
		struct p9_server *server = p9_find(mount->tag);

		error = server ? p9_attach(server, &mount->top) : -EIO;
	}
	if (!error)
		error = walk_down(mount->top, backing->path, &fid);
	if (!error)
		backing->fid = fid;
	return error;
}

static struct timespec timespec_from(struct p9_time time)
{
	return (struct timespec){ time.seconds, time.nanoseconds };
}

void backing_apply_stat(struct backing_file *backing, const struct p9_stat *status)
{
	struct inode *inode = backing->inode;

	backing->qid = status->qid;
	backing->ctime = status->ctime;
	backing->nlink = status->nlink;
	if (!inode)
		return;
	inode->mode = status->mode & (S_IFMT | S_IALLUGO);
	inode->atime = timespec_from(status->atime);
	inode->mtime = timespec_from(status->mtime);
	inode->ctime = timespec_from(status->ctime);
}

/*
 * A host may give a removed file's number to a new one, but only a link's bytes stay in the node.
 */
static bool is_same_file(const struct backing_file *backing, const struct p9_stat *status)
{
	const struct inode *inode = backing->inode;

	if (!inode || !inode_is(inode, status->mode & S_IFMT))
		return false;
	if (inode_is(inode, S_IFLNK) &&
	    memcmp(&backing->ctime, &status->ctime, sizeof(status->ctime)) != 0)
		return false;
	return backing->path || backing->qid.path == status->qid.path;
}

static bool means_absent(int error)
{
	return error == -ENOENT || error == -ENOTDIR || error == -ELOOP;
}

int backing_check(struct backing_file *backing, struct p9_stat *status)
{
	int error = backing->removed ? -ENOENT : p9_getattr(backing->fid, status);

	return means_absent(error) || (!error && !is_same_file(backing, status)) ? -ESTALE : error;
}

/* The host's devices, FIFOs and sockets would mean nothing here. */
static bool shows(const struct v9fs_mount *mount, uint32_t mode)
{
	uint32_t type = mode & S_IFMT;
	uint32_t needed = type == S_IFDIR ? MODE_OTHERS_LIST : MODE_OTHERS_READ;

	if (type != S_IFREG && type != S_IFDIR)
		return type == S_IFLNK;
	return !mount->hides || (mode & needed) == needed;
}

static int create_link(struct backing_file *backing, struct inode **inode)
{
	char *target = kmalloc(P9_PATH_BYTES);
	int error = target ? p9_readlink(backing->fid, target) : -ENOMEM;

	if (!error)
		*inode = inode_create_link(target, strlen(target));
	kfree(target);
	return error;
}

static struct inode *create_regular(struct backing_file *backing, size_t bytes)
{
	struct inode *inode = inode_create(S_IFREG);

	if (!inode)
		return NULL;
	backing->cache.ops = &backing_cache_ops;
	backing->cache.bytes = bytes;
	backing->cache.writes_through = backing->mount->shared;
	inode->ops = &regular_ops;
	inode->shmem = shmem_create_cached(&backing->cache);
	if (inode->shmem)
		return inode;
	inode_put(inode);
	return NULL;
}

static int create_inode(struct backing_file *backing, const struct p9_stat *status,
			struct inode **inode)
{
	uint32_t type = status->mode & S_IFMT;
	int error = 0;

	if (type == S_IFLNK)
		error = create_link(backing, inode);
	else if (type == S_IFDIR)
		*inode = inode_create(type);
	else if (status->size <= SHMEM_MAX_BYTES)
		*inode = create_regular(backing, status->size);
	else
		error = -EOVERFLOW;
	if (!*inode)
		return error ? error : -ENOMEM;
	(*inode)->backing = backing;
	backing->inode = *inode;
	backing_apply_stat(backing, status);
	return 0;
}

int backing_fetch(struct backing_file *dir, const char *name, struct inode **inode)
{
	struct backing_file *backing = backing_create(dir->mount);
	struct p9_stat status;
	int error = backing ? backing_connect(dir) : -ENOMEM;

	*inode = NULL;
	if (!error)
		error = p9_walk(dir->fid, name, &backing->fid);
	if (!error)
		error = p9_getattr(backing->fid, &status);
	if (!error && shows(dir->mount, status.mode))
		error = create_inode(backing, &status, inode);
	if (backing && !*inode)
		backing_free(backing);
	return means_absent(error) || (error == -EACCES && dir->mount->hides) ? 0 : error;
}
