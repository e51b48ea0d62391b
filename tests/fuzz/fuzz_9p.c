/* Fuzzes the 9P client. An input is a series of calls, each with the replies that it gets. */
#include <stdlib.h>

#include "drivers/9p/message.h"
#include "kernel/lib/log.h"
#include "tests/fuzz/fuzz.h"

#define READ_PAGES 2
#define KEEP_HEADER \
	1 /* in a reply's first byte: the size and tag are the input's, not right ones */

static const uint8_t *input;
static size_t input_bytes;
static struct p9_server fuzzed;

static uint8_t next_byte(void)
{
	if (!input_bytes)
		return 0;
	input_bytes--;
	return *input++;
}

/* A reply is a byte of flags, two of length, and the message. The device keeps to its buffers. */
ssize_t p9_transmit(struct p9_server *server)
{
	uint8_t flags = next_byte(), low = next_byte(), high = next_byte();
	size_t claimed = low | high << 8, bytes = MIN(claimed, input_bytes);
	uint8_t *reply = server->reply.data;

	HOST_REQUIRE(!server->broken, "a server that was given up was asked again");
	if (!bytes)
		return -ETIMEDOUT;
	memcpy(reply, input, MIN(bytes, P9_MESSAGE_BYTES));
	input += bytes;
	input_bytes -= bytes;
	if (!(flags & KEEP_HEADER)) {
		memcpy(reply, &(uint32_t){ claimed }, 4);
		memcpy(reply + 5, server->request.data + 5, 2);
	}
	return (ssize_t)claimed;
}

void log_info(const char *format, ...)
{
	HOST_REQUIRE(!fuzzed.broken, "a server was given up twice");
}

void mutex_lock(struct mutex *mutex)
{
	HOST_REQUIRE(!mutex->owner, "the lock is held already");
	mutex->owner = (struct thread *)mutex;
}

void mutex_unlock(struct mutex *mutex)
{
	mutex->owner = NULL;
}

static int check_dirent(void *context, const struct p9_dirent *dirent)
{
	HOST_REQUIRE(*dirent->name && strlen(dirent->name) < P9_NAME_BYTES &&
			     !strchr(dirent->name, '/') && dirent->type <= 0170000,
		     "a bad name was listed");
	return 0;
}

static ssize_t read_dir(struct p9_fid *fid)
{
	ssize_t count = p9_readdir(fid, 0, P9_DIRENT_MAX_BYTES, check_dirent, NULL);

	HOST_REQUIRE(count <= (ssize_t)P9_DIRENT_MAX_BYTES, "more was listed than was asked for");
	return MIN(count, 0);
}

static ssize_t transfer(struct p9_fid *fid, bool writes)
{
	static char memory[READ_PAGES][PAGE_BYTES];
	void *pages[READ_PAGES] = { memory[0], memory[1] };
	ssize_t count = (writes ? p9_write : p9_read)(fid, 0, pages, PAGE_BYTES + 1);

	HOST_REQUIRE(count <= (ssize_t)PAGE_BYTES + 1, "more was moved than was asked for");
	return MIN(count, 0);
}

static int read_link(struct p9_fid *fid)
{
	char *target = malloc(P9_PATH_BYTES);
	int error = p9_readlink(fid, target);

	HOST_REQUIRE(error || (*target && strlen(target) < P9_PATH_BYTES), "a bad link was read");
	free(target);
	return error;
}

static int get_status(struct p9_fid *fid)
{
	struct p9_stat status;
	int error = p9_getattr(fid, &status);

	HOST_REQUIRE(error || (status.size <= INT64_MAX &&
			       (uint64_t)status.mtime.nanoseconds < NS_PER_S),
		     "a bad status was read");
	return error;
}

static int walk(struct p9_fid *from, const char *name)
{
	struct p9_fid *fid;
	int error = name && !*name ? p9_attach(&fuzzed, &fid) : p9_walk(from, name, &fid);

	HOST_REQUIRE(!error == (fid != NULL), "a fid came with an error, or none without");
	p9_clunk_later(fid);
	return error;
}

enum call {
	ATTACH,
	WALK,
	COPY,
	GET_STATUS,
	GET_SPACE,
	READ_LINK,
	OPEN,
	READ,
	WRITE,
	LIST,
	RENAME,
	CALLS
};

static ssize_t make_call(struct p9_fid *fid, enum call call)
{
	switch (call) {
	case ATTACH:
		return walk(fid, "");
	case WALK:
		return walk(fid, "name");
	case COPY:
		return walk(fid, NULL);
	case GET_STATUS:
		return get_status(fid);
	case GET_SPACE:
		return p9_statfs(fid, &(struct p9_statfs){ 0 });
	case READ_LINK:
		return read_link(fid);
	case OPEN:
		return p9_open(fid, true, &(struct p9_qid){ 0 });
	case READ:
	case WRITE:
		return transfer(fid, call == WRITE);
	case LIST:
		return read_dir(fid);
	default:
		return p9_renameat(fid, "old", fid, "new");
	}
}

void fuzz_one(const uint8_t *data, size_t bytes)
{
	struct p9_fid fid = { .server = &fuzzed };

	input = data;
	input_bytes = bytes;
	fuzzed = (struct p9_server){ .request.data = calloc(1, P9_MESSAGE_BYTES),
				     .reply.data = calloc(1, P9_MESSAGE_BYTES) };
	p9_negotiate_version(&fuzzed);
	while (input_bytes) {
		ssize_t error = make_call(&fid, next_byte() % CALLS);

		HOST_REQUIRE(error <= 0 && error > -256 && error != -EAGAIN, "%zd is no errno",
			     error);
		HOST_REQUIRE(!fuzzed.broken || error == -EIO, "a broken server did not give EIO");
	}
	p9_flush_clunks(&fuzzed);
	free(fuzzed.request.data);
	free(fuzzed.reply.data);
	HOST_REQUIRE(!host_live_allocations(), "a leak");
}

static uint8_t seed[512];
static size_t seed_bytes;

/* The body is filled up with zeros. */
static void add_reply(enum p9_type type, const char *body, size_t known, size_t bytes)
{
	uint8_t *reply = memset(seed + seed_bytes, 0, 3 + P9_HEADER_BYTES + bytes);

	reply[1] = (uint8_t)(P9_HEADER_BYTES + bytes);
	reply[3 + 4] = type + 1;
	memcpy(reply + 3 + P9_HEADER_BYTES, body, known);
	seed_bytes += 3 + P9_HEADER_BYTES + bytes;
}

#define BODY(text) text, sizeof(text) - 1

void fuzz_make_seeds(void)
{
	static const struct {
		enum call call;
		enum p9_type type;
		const char *body;
		size_t known, bytes;
	} replies[] = {
		{ ATTACH, P9_ATTACH, BODY(""), 13 },
		{ WALK, P9_WALK, BODY("\1"), 15 },
		{ COPY, P9_ERROR, BODY("\2"), 4 },
		{ GET_STATUS, P9_GETATTR, BODY("\377\7"), 153 },
		{ GET_SPACE, P9_STATFS, BODY(""), 60 },
		{ READ_LINK, P9_READLINK, BODY("\2\0.."), 4 },
		{ OPEN, P9_LOPEN, BODY(""), 17 },
		{ READ, P9_READ, BODY("\3\0\0\0abc"), 7 },
		{ WRITE, P9_WRITE, BODY("\3"), 4 },
		{ LIST, P9_READDIR,
		  BODY("\31\0\0\0"
		       "\0\0\0\0\0\0\0\0\0\0\0\0\0"
		       "\1\0\0\0\0\0\0\0\10\1\0a"),
		  29 },
		{ RENAME, P9_RENAMEAT, BODY(""), 0 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(replies); i++) {
		seed_bytes = 0;
		add_reply(P9_VERSION, BODY("\0\20\2\0\10\0009P2000.L"), 14);
		seed[seed_bytes++] = replies[i].call;
		add_reply(replies[i].type, replies[i].body, replies[i].known, replies[i].bytes);
		if (replies[i].call == ATTACH || replies[i].call == WALK) {
			seed[seed_bytes++] = RENAME;
			add_reply(P9_CLUNK, BODY(""), 0);
			add_reply(P9_RENAMEAT, BODY(""), 0);
		}
		fuzz_one(seed, seed_bytes);
		HOST_REQUIRE(!fuzzed.broken, "seed %zu is refused", i);
		fuzz_seed(seed, seed_bytes);
	}
}
