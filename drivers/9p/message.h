/* The message layer of the 9P client: building one request and reading its reply. */
#pragma once

#include "drivers/9p/9p.h"
#include "kernel/proc/wait.h"

#define P9_MESSAGE_BYTES (2 * PAGE_BYTES) /* holds a name and a path */
#define P9_HEADER_BYTES 7		  /* size, type and tag */
#define P9_COUNTED_BYTES (P9_HEADER_BYTES + 4)

/* A reply's type is its request's plus one. */
enum p9_type {
	P9_ERROR = 6,
	P9_STATFS = 8,
	P9_LOPEN = 12,
	P9_LCREATE = 14,
	P9_SYMLINK = 16,
	P9_READLINK = 22,
	P9_GETATTR = 24,
	P9_SETATTR = 26,
	P9_READDIR = 40,
	P9_FSYNC = 50,
	P9_LINK = 70,
	P9_MKDIR = 72,
	P9_RENAMEAT = 74,
	P9_UNLINKAT = 76,
	P9_VERSION = 100,
	P9_ATTACH = 104,
	P9_WALK = 110,
	P9_READ = 116,
	P9_WRITE = 118,
	P9_CLUNK = 120,
};

struct p9_message {
	uint8_t *data; /* P9_MESSAGE_BYTES */
	size_t offset, end;
};

struct p9_server {
	char tag[P9_TAG_BYTES];
	uint32_t last_fid;
	struct list pending_clunks;

	struct mutex lock; /* guards the fields below */
	bool broken;
	enum p9_type type;
	int error; /* the first error of the current request */
	struct p9_message request, reply;
	void *const *pages; /* the data that follows a Twrite or an Rread */
	size_t page_bytes;
};

/* Sends Tversion. The caller has set the mount tag and the buffers of the two messages. */
int p9_negotiate_version(struct p9_server *server);

/*
 * To make a request, call p9_begin(), p9_put() for each field, p9_call(), p9_get() for each field
 * of the reply, and p9_end(), which returns 0 or an errno. After an error the remaining steps do
 * nothing and p9_get() returns 0, so only the result of p9_end() needs to be checked.
 */
void p9_begin(struct p9_server *server, enum p9_type type);
void p9_put(struct p9_server *server, uint64_t value, size_t bytes);
void p9_put_string(struct p9_server *server, const char *text);
void p9_call(struct p9_server *server);
uint64_t p9_get(struct p9_server *server, size_t bytes);
int p9_end(struct p9_server *server);

/* A string that is empty, contains a NUL or does not fit is a protocol error. */
void p9_get_string(struct p9_server *server, char *to, size_t size);

/* Marks the server as broken if `condition` is false. */
void p9_require(struct p9_server *server, bool condition);

/* Implemented by device.c: sends the request, and returns the size of the reply or an errno. */
ssize_t p9_transmit(struct p9_server *server);
