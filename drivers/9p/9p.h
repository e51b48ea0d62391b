/*
 * A client of 9P2000.L, by which QEMU lends the guest a folder of the host. Calls sleep, but for
 * p9_clunk_later(), and return 0 or an errno. A server that breaks the protocol or stays silent
 * gives EIO from then on.
 */
#pragma once

#include "kernel/lib/list.h"

#define P9_TAG_BYTES 32	   /* with the NUL */
#define P9_NAME_BYTES 256  /* with the NUL */
#define P9_PATH_BYTES 4096 /* with the NUL */
#define P9_MAX_PAGES 32	   /* in one read or write */

struct p9_server;

/* A path on the server, and after p9_open() the file that was there. */
struct p9_fid {
	struct p9_server *server;
	uint32_t number;
	struct list link; /* among those to be closed */
};

/* Which file it is, and a value that changes with its contents. */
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
	P9_SET_MODE = 0x1,
	P9_SET_BYTES = 0x8,
	P9_SET_ACCESSED_TO_NOW = 0x10,
	P9_SET_MODIFIED_TO_NOW = 0x20,
	P9_SET_ACCESSED = 0x80 | P9_SET_ACCESSED_TO_NOW,
	P9_SET_MODIFIED = 0x100 | P9_SET_MODIFIED_TO_NOW,
};

struct p9_statfs {
	uint32_t block_bytes;
	uint64_t blocks, free_blocks, available_blocks;
};

/* Starts the device with this tag, if this is its first use. NULL if that fails. */
struct p9_server *p9_find(const char *tag);

/* These give a new fid: for the exported folder, for a name in a folder, or for NULL a copy. */
int p9_attach(struct p9_server *server, struct p9_fid **fid);
int p9_walk(struct p9_fid *from, const char *name, struct p9_fid **fid);

/* Frees a fid, or NULL. The server hears of it before the next request, or at p9_flush_clunks(). */
void p9_clunk_later(struct p9_fid *fid);
void p9_flush_clunks(struct p9_server *server);

int p9_getattr(struct p9_fid *fid, struct p9_stat *status);
int p9_setattr(struct p9_fid *fid, unsigned what, const struct p9_stat *status);
int p9_statfs(struct p9_fid *fid, struct p9_statfs *space);

/* Writes the target and a NUL: at most P9_PATH_BYTES. */
int p9_readlink(struct p9_fid *fid, char *to);

int p9_open(struct p9_fid *fid, bool writable, struct p9_qid *identity);
int p9_fsync(struct p9_fid *fid);

/* The data starts with the first page; all are pinned frames. They return the count or an errno. */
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

/* Turns a folder's fid into that of a new file in it, open for reading and writing. */
int p9_create(struct p9_fid *fid, const char *name, uint32_t permissions);

int p9_mkdir(struct p9_fid *dir, const char *name, uint32_t permissions);
int p9_symlink(struct p9_fid *dir, const char *name, const char *target);
int p9_link(struct p9_fid *dir, const char *name, struct p9_fid *file);
int p9_unlinkat(struct p9_fid *dir, const char *name, bool is_dir);
int p9_renameat(struct p9_fid *dir, const char *name, struct p9_fid *new_dir, const char *new_name);
