/* Backing files, and creating inodes from the attributes that the host reports. */
#include "kernel/fs/9p/backing.h"

#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/shmem.h"

#define S_IROTH 04
#define S_IRXOTH 05

const struct v9fs_mount *share_of(const struct inode *inode)
{
	return inode->backing && inode->backing->mount->shared ? inode->backing->mount : NULL;
}

/* A directory that existed in memory before it got a backing file keeps its own inode number. */
static bool has_host_identity(const struct inode *inode)
{
	return inode->backing && (inode->backing->qid.path || share_of(inode));
}

unsigned v9fs_mount_index(const struct inode *inode)
{
	return has_host_identity(inode) ? inode->backing->mount->index : 0;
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
		list_init(&backing->open_link);
	}
	return backing;
}

void backing_free(struct backing_file *backing)
{
	backing_set_open_fid(backing, NULL, false);
	p9_clunk_later(backing->fid);
	kfree(backing);
}

void v9fs_release(struct inode *inode)
{
	inode->backing->inode = NULL;
	if (!inode->shmem)
		backing_free(inode->backing);
}

/* Returns a new fid for a path, which must not contain symbolic links. */
static int walk_down(struct p9_fid *root_fid, const char *path, struct p9_fid **fid)
{
	char name[NAME_BYTES];
	int error = p9_walk(root_fid, NULL, fid);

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
	if (!mount->root_fid) {
		struct p9_server *server = p9_find(mount->tag);

		error = server ? p9_attach(server, &mount->root_fid) : -EIO;
	}
	if (!error)
		error = walk_down(mount->root_fid, backing->path, &fid);
	if (!error)
		backing->fid = fid;
	return error;
}

static struct timespec timespec_from(struct p9_time time)
{
	return (struct timespec){ time.seconds, time.nanoseconds };
}

void backing_apply_stat(struct backing_file *backing, const struct p9_stat *stat)
{
	struct inode *inode = backing->inode;

	backing->qid = stat->qid;
	backing->ctime = stat->ctime;
	backing->nlink = stat->nlink;
	if (!inode)
		return;
	inode->mode = stat->mode & (S_IFMT | S_IALLUGO);
	inode->atime = timespec_from(stat->atime);
	inode->mtime = timespec_from(stat->mtime);
	inode->ctime = timespec_from(stat->ctime);
}

/*
 * The host may reuse a removed file's inode number. That matters only for a symbolic link, whose
 * target is copied into the inode, so a link's ctime is compared too.
 */
static bool is_same_file(const struct backing_file *backing, const struct p9_stat *stat)
{
	const struct inode *inode = backing->inode;

	if (!inode || !inode_is(inode, stat->mode & S_IFMT))
		return false;
	if (inode_is(inode, S_IFLNK) &&
	    memcmp(&backing->ctime, &stat->ctime, sizeof(stat->ctime)) != 0)
		return false;
	return backing->path || backing->qid.path == stat->qid.path;
}

static bool means_missing(int error)
{
	return error == -ENOENT || error == -ENOTDIR || error == -ELOOP;
}

int backing_check(struct backing_file *backing, struct p9_stat *stat)
{
	int error = backing->removed ? -ENOENT : p9_getattr(backing->fid, stat);

	return means_missing(error) || (!error && !is_same_file(backing, stat)) ? -ESTALE : error;
}

/* The host's devices, FIFOs and sockets are hidden, because they cannot work in the guest. */
static bool is_visible(const struct v9fs_mount *mount, uint32_t mode)
{
	uint32_t type = mode & S_IFMT;
	uint32_t needed = type == S_IFDIR ? S_IRXOTH : S_IROTH;

	if (type != S_IFREG && type != S_IFDIR)
		return type == S_IFLNK;
	return !mount->hides_private || (mode & needed) == needed;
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

static int create_inode(struct backing_file *backing, const struct p9_stat *stat,
			struct inode **inode)
{
	uint32_t type = stat->mode & S_IFMT;
	int error = 0;

	if (type == S_IFLNK)
		error = create_link(backing, inode);
	else if (type == S_IFDIR)
		*inode = inode_create(type);
	else if (stat->size <= SHMEM_MAX_BYTES)
		*inode = create_regular(backing, stat->size);
	else
		error = -EOVERFLOW;
	if (!*inode)
		return error ? error : -ENOMEM;
	(*inode)->backing = backing;
	backing->inode = *inode;
	backing_apply_stat(backing, stat);
	return 0;
}

int backing_fetch(struct backing_file *dir, const char *name, struct inode **inode)
{
	struct backing_file *backing = backing_create(dir->mount);
	struct p9_stat stat;
	int error = backing ? backing_connect(dir) : -ENOMEM;

	*inode = NULL;
	if (!error)
		error = p9_walk(dir->fid, name, &backing->fid);
	if (!error)
		error = p9_getattr(backing->fid, &stat);
	if (!error && is_visible(dir->mount, stat.mode))
		error = create_inode(backing, &stat, inode);
	if (backing && !*inode)
		backing_free(backing);
	return means_missing(error) || (error == -EACCES && dir->mount->hides_private) ? 0 : error;
}
