/* One request and its reply, between requests.c and the device. */
#pragma once

#include "drivers/9p/9p.h"
#include "kernel/proc/wait.h"

#define P9_MESSAGE_BYTES (2 * PAGE_BYTES) /* a name and a path fit */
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
	struct list forgotten;

	struct mutex lock; /* for the rest */
	bool broken;
	enum p9_type type;
	int error; /* the first of this exchange */
	struct p9_message request, reply;
	void *const *pages; /* follow a write's request, or a read's reply */
	size_t page_bytes;
};

/* Agrees on the protocol. The caller has set the tag and the two messages' memory. */
int p9_negotiate_version(struct p9_server *server);

/*
 * An exchange is p9_begin(), puts, p9_call(), gets and p9_end(), which gives its result. After an
 * error the steps do nothing, and gets give zeros.
 */
void p9_begin(struct p9_server *server, enum p9_type type);
void p9_put(struct p9_server *server, uint64_t value, size_t bytes);
void p9_put_text(struct p9_server *server, const char *text);
void p9_call(struct p9_server *server);
uint64_t p9_get(struct p9_server *server, size_t bytes);
int p9_end(struct p9_server *server);

/* Text that is empty, holds a NUL or does not fit breaks the protocol. */
void p9_get_text(struct p9_server *server, char *to, size_t size);

/* Gives the server up unless the reply is as it must be. */
void p9_require(struct p9_server *server, bool condition);

/* The device: sends the request, and returns how many bytes came back, or an errno. */
ssize_t p9_transmit(struct p9_server *server);
