/* The requests of 9P2000.L: a function for each, which encodes it and decodes its reply. */
#include "drivers/9p/message.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"

/* No fid, user or group. New files belong to the user that runs QEMU. */
#define NOBODY UINT32_MAX
#define P9_GETATTR_BASIC 0x7ff
#define P9_DOTL_RDWR 02
#define P9_DOTL_CREATE_EXCL 0300
#define P9_AT_REMOVEDIR 0x200
#define DIRENT_TYPE_SHIFT 12
#define DIRENT_TYPE_COUNT 16

_Static_assert(P9_COUNTED_BYTES + P9_READDIR_MAX_BYTES == P9_MESSAGE_BYTES, "a reply fits");

static struct p9_server *begin(struct p9_fid *fid, enum p9_type type)
{
	p9_begin(fid->server, type);
	p9_put(fid->server, fid->number, 4);
	return fid->server;
}

static struct p9_server *begin_with_name(struct p9_fid *fid, enum p9_type type, const char *name)
{
	p9_put_string(begin(fid, type), name);
	return fid->server;
}

static int call_and_end(struct p9_server *server)
{
	p9_call(server);
	return p9_end(server);
}

static struct p9_qid get_qid(struct p9_server *server)
{
	struct p9_qid qid;

	p9_get(server, 1);
	qid.version = p9_get(server, 4);
	qid.path = p9_get(server, 8);
	return qid;
}

static struct p9_fid *create_fid(struct p9_server *server)
{
	struct p9_fid *fid = kmalloc(sizeof(*fid));

	if (fid)
		*fid = (struct p9_fid){ .server = server, .number = ++server->last_fid };
	return fid;
}

/* After an error the server has not created the fid, so it is freed without a Tclunk. */
static int end_with_fid(struct p9_server *server, struct p9_fid **fid)
{
	int error = p9_end(server);

	if (error) {
		kfree(*fid);
		*fid = NULL;
	}
	return error;
}

int p9_attach(struct p9_server *server, struct p9_fid **fid)
{
	*fid = create_fid(server);
	if (!*fid)
		return -ENOMEM;
	begin(*fid, P9_ATTACH);
	p9_put(server, NOBODY, 4);
	p9_put_string(server, "");
	p9_put_string(server, "");
	p9_put(server, NOBODY, 4);
	p9_call(server);
	get_qid(server);
	return end_with_fid(server, fid);
}

int p9_walk(struct p9_fid *from, const char *name, struct p9_fid **fid)
{
	struct p9_server *server = from->server;
	unsigned names = name ? 1 : 0;

	*fid = create_fid(server);
	if (!*fid)
		return -ENOMEM;
	begin(from, P9_WALK);
	p9_put(server, (*fid)->number, 4);
	p9_put(server, names, 2);
	if (name)
		p9_put_string(server, name);
	p9_call(server);
	p9_require(server, p9_get(server, 2) == names);
	if (name)
		get_qid(server);
	return end_with_fid(server, fid);
}

static struct p9_time get_time(struct p9_server *server)
{
	int64_t seconds = (int64_t)p9_get(server, 8);
	uint64_t nanoseconds = p9_get(server, 8);

	return (struct p9_time){ seconds, (int64_t)MIN(nanoseconds, NS_PER_S - 1) };
}

int p9_getattr(struct p9_fid *fid, struct p9_stat *stat)
{
	struct p9_server *server = begin(fid, P9_GETATTR);

	p9_put(server, P9_GETATTR_BASIC, 8);
	p9_call(server);
	p9_require(server, (p9_get(server, 8) & P9_GETATTR_BASIC) == P9_GETATTR_BASIC);
	stat->qid = get_qid(server);
	stat->mode = p9_get(server, 4);
	p9_get(server, 8); /* the owner and the group */
	stat->nlink = p9_get(server, 8);
	p9_get(server, 8); /* a device's number */
	stat->size = p9_get(server, 8);
	p9_get(server, 8); /* the size of a block */
	p9_get(server, 8); /* the count of blocks */
	stat->atime = get_time(server);
	stat->mtime = get_time(server);
	stat->ctime = get_time(server);
	p9_require(server, stat->size <= INT64_MAX);
	return p9_end(server);
}

static void put_time(struct p9_server *server, struct p9_time time)
{
	p9_put(server, (uint64_t)time.seconds, 8);
	p9_put(server, (uint64_t)time.nanoseconds, 8);
}

int p9_setattr(struct p9_fid *fid, unsigned valid, const struct p9_stat *stat)
{
	struct p9_server *server = begin(fid, P9_SETATTR);

	p9_put(server, valid, 4);
	p9_put(server, stat->mode, 4);
	p9_put(server, NOBODY, 4);
	p9_put(server, NOBODY, 4);
	p9_put(server, stat->size, 8);
	put_time(server, stat->atime);
	put_time(server, stat->mtime);
	return call_and_end(server);
}

int p9_statfs(struct p9_fid *fid, struct p9_statfs *statfs)
{
	struct p9_server *server = begin(fid, P9_STATFS);

	p9_call(server);
	p9_get(server, 4); /* the type */
	statfs->block_bytes = p9_get(server, 4);
	statfs->blocks = p9_get(server, 8);
	statfs->free_blocks = p9_get(server, 8);
	statfs->available_blocks = p9_get(server, 8);
	return p9_end(server);
}

int p9_readlink(struct p9_fid *fid, char *to)
{
	struct p9_server *server = begin(fid, P9_READLINK);

	p9_call(server);
	p9_get_string(server, to, P9_PATH_BYTES);
	return p9_end(server);
}

int p9_open(struct p9_fid *fid, bool writable, struct p9_qid *qid)
{
	struct p9_server *server = begin(fid, P9_LOPEN);

	p9_put(server, writable ? P9_DOTL_RDWR : 0, 4);
	p9_call(server);
	*qid = get_qid(server);
	return p9_end(server);
}

int p9_fsync(struct p9_fid *fid)
{
	p9_put(begin(fid, P9_FSYNC), 0, 4);
	return call_and_end(fid->server);
}

static ssize_t transfer(struct p9_fid *fid, enum p9_type type, uint64_t offset, void *const *pages,
			size_t bytes)
{
	struct p9_server *server = begin(fid, type);

	p9_put(server, offset, 8);
	p9_put(server, bytes, 4);
	server->pages = pages;
	server->page_bytes = bytes;
	p9_call(server);

	size_t count = p9_get(server, 4);

	p9_require(server, type == P9_READ ? count == server->page_bytes : count <= bytes);

	int error = p9_end(server);

	return error ? error : (ssize_t)count;
}

ssize_t p9_read(struct p9_fid *fid, uint64_t offset, void *const *pages, size_t bytes)
{
	return transfer(fid, P9_READ, offset, pages, bytes);
}

ssize_t p9_write(struct p9_fid *fid, uint64_t offset, void *const *pages, size_t bytes)
{
	return transfer(fid, P9_WRITE, offset, pages, bytes);
}

ssize_t p9_readdir(struct p9_fid *fid, uint64_t offset, size_t bytes, p9_visitor *visit,
		   void *context)
{
	struct p9_server *server = begin(fid, P9_READDIR);
	const struct p9_message *reply = &server->reply;
	char name[P9_NAME_BYTES];

	p9_put(server, offset, 8);
	p9_put(server, bytes, 4);
	p9_call(server);

	size_t count = p9_get(server, 4);

	p9_require(server, count <= bytes && count + P9_COUNTED_BYTES == reply->end);
	while (!server->error && reply->offset < reply->end) {
		struct p9_dirent dirent = { .name = name, .ino = get_qid(server).path };

		dirent.next_offset = p9_get(server, 8);

		uint32_t type = p9_get(server, 1);

		dirent.type = type << DIRENT_TYPE_SHIFT;
		p9_get_string(server, name, sizeof(name));
		p9_require(server, type < DIRENT_TYPE_COUNT && !strchr(name, '/'));
		if (!server->error)
			server->error = visit(context, &dirent);
	}

	int error = p9_end(server);

	return error ? error : (ssize_t)count;
}

int p9_create(struct p9_fid *fid, const char *name, uint32_t permissions)
{
	struct p9_server *server = begin_with_name(fid, P9_LCREATE, name);

	p9_put(server, P9_DOTL_RDWR | P9_DOTL_CREATE_EXCL, 4);
	p9_put(server, permissions, 4);
	p9_put(server, NOBODY, 4);
	return call_and_end(server);
}

int p9_mkdir(struct p9_fid *dir, const char *name, uint32_t permissions)
{
	struct p9_server *server = begin_with_name(dir, P9_MKDIR, name);

	p9_put(server, permissions, 4);
	p9_put(server, NOBODY, 4);
	return call_and_end(server);
}

int p9_symlink(struct p9_fid *dir, const char *name, const char *target)
{
	struct p9_server *server = begin_with_name(dir, P9_SYMLINK, name);

	p9_put_string(server, target);
	p9_put(server, NOBODY, 4);
	return call_and_end(server);
}

int p9_link(struct p9_fid *dir, const char *name, struct p9_fid *file)
{
	struct p9_server *server = begin(dir, P9_LINK);

	p9_put(server, file->number, 4);
	p9_put_string(server, name);
	return call_and_end(server);
}

int p9_unlinkat(struct p9_fid *dir, const char *name, bool is_dir)
{
	p9_put(begin_with_name(dir, P9_UNLINKAT, name), is_dir ? P9_AT_REMOVEDIR : 0, 4);
	return call_and_end(dir->server);
}

int p9_renameat(struct p9_fid *dir, const char *name, struct p9_fid *new_dir, const char *new_name)
{
	struct p9_server *server = begin_with_name(dir, P9_RENAMEAT, name);

	p9_put(server, new_dir->number, 4);
	p9_put_string(server, new_name);
	return call_and_end(server);
}
