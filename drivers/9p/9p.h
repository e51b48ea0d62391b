/*
 * A client for 9P2000.L, the protocol with which QEMU serves a directory of the host to the guest.
 *
 * All functions except p9_clunk_later() sleep, and return 0 or an errno unless their comment says
 * otherwise. Once a server has broken the protocol or timed out, every request gives EIO.
 */
#pragma once

#include "kernel/lib/list.h"

#define P9_TAG_BYTES 32	   /* with the NUL */
#define P9_NAME_BYTES 256  /* with the NUL */
#define P9_PATH_BYTES 4096 /* with the NUL */
#define P9_MAX_PAGES 32	   /* in one read or write */

struct p9_server;

/* A fid is a handle for a path on the server. After p9_open() it is an open file. */
struct p9_fid {
	struct p9_server *server;
	uint32_t number;
	struct list link; /* in the server's list of fids to clunk */
};

/* A qid identifies a file: `path` is its inode number, and `version` changes with its contents. */
struct p9_qid {
	uint64_t path;
	uint32_t version;
};

struct p9_time {
	int64_t seconds, nanoseconds;
};

struct p9_stat {
	struct p9_qid qid;
	uint32_t mode;
	uint64_t nlink, size;
	struct p9_time atime, mtime, ctime;
};

enum {
	P9_SETATTR_MODE = 0x1,
	P9_SETATTR_SIZE = 0x8,
	P9_SETATTR_ATIME = 0x10,
	P9_SETATTR_MTIME = 0x20,
	P9_SETATTR_ATIME_GIVEN = 0x80 | P9_SETATTR_ATIME,
	P9_SETATTR_MTIME_GIVEN = 0x100 | P9_SETATTR_MTIME,
};

struct p9_statfs {
	uint32_t block_bytes;
	uint64_t blocks, free_blocks, available_blocks;
};

/* Returns the server with this mount tag, and starts its device on first use. NULL on failure. */
struct p9_server *p9_find(const char *tag);

/*
 * These create a fid. p9_attach() gives one for the server's root directory, and p9_walk() one for
 * a name in a directory, or a copy of `from` if the name is NULL.
 */
int p9_attach(struct p9_server *server, struct p9_fid **fid);
int p9_walk(struct p9_fid *from, const char *name, struct p9_fid **fid);

/*
 * Frees a fid, which may be NULL. The Tclunk is sent before the next request, or by
 * p9_flush_clunks().
 */
void p9_clunk_later(struct p9_fid *fid);
void p9_flush_clunks(struct p9_server *server);

int p9_getattr(struct p9_fid *fid, struct p9_stat *stat);
int p9_setattr(struct p9_fid *fid, unsigned valid, const struct p9_stat *stat);
int p9_statfs(struct p9_fid *fid, struct p9_statfs *statfs);

/* Writes the link's target and a NUL, which take at most P9_PATH_BYTES. */
int p9_readlink(struct p9_fid *fid, char *to);

int p9_open(struct p9_fid *fid, bool writable, struct p9_qid *qid);
int p9_fsync(struct p9_fid *fid);

/*
 * The data starts at the beginning of the first page, and the pages must be pinned. These return
 * the number of bytes or an errno.
 */
ssize_t p9_read(struct p9_fid *fid, uint64_t offset, void *const *pages, size_t bytes);
ssize_t p9_write(struct p9_fid *fid, uint64_t offset, void *const *pages, size_t bytes);

struct p9_dirent {
	const char *name; /* "." and ".." are listed too */
	uint32_t type;	  /* the S_IFMT bits of a mode, or 0 if the server does not know them */
	uint64_t ino;
	uint64_t next_offset; /* where a listing continues after this entry */
};

/* In a reply, an entry has a qid, an offset, a type and a name. */
#define P9_DIRENT_MAX_BYTES (24UL + P9_NAME_BYTES - 1)
#define P9_READDIR_MAX_BYTES (2 * PAGE_BYTES - 11) /* a message, less its header and the count */

/*
 * Reads at most `bytes` of an open directory's entries, starting at `offset`. Calls `visit`, which
 * must not sleep, for each entry until it returns an errno. Returns the number of bytes read, which
 * is 0 at the end of the directory, or an errno.
 */
typedef int p9_visitor(void *context, const struct p9_dirent *dirent);
ssize_t p9_readdir(struct p9_fid *fid, uint64_t offset, size_t bytes, p9_visitor *visit,
		   void *context);

/* Creates a file in a directory. The directory's fid becomes the file's, open to read and write. */
int p9_create(struct p9_fid *fid, const char *name, uint32_t permissions);

int p9_mkdir(struct p9_fid *dir, const char *name, uint32_t permissions);
int p9_symlink(struct p9_fid *dir, const char *name, const char *target);
int p9_link(struct p9_fid *dir, const char *name, struct p9_fid *file);
int p9_unlinkat(struct p9_fid *dir, const char *name, bool is_dir);
int p9_renameat(struct p9_fid *dir, const char *name, struct p9_fid *new_dir, const char *new_name);
