/* Encodes 9P requests, and decodes replies without trusting them. Numbers are little-endian. */
#include "drivers/9p/message.h"

#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"

#define VERSION "9P2000.L"
#define P9_NOTAG 0xffff
#define ONLY_TAG 1 /* one request is under way at a time */
#define MSIZE_BYTES ((P9_MAX_PAGES + 1) * PAGE_BYTES)
#define LAST_ERRNO 133

static void give_up(struct p9_server *server, const char *why)
{
	log_info("9p %s: %s; its files give EIO from now on", server->tag, why);
	server->broken = true;
	server->error = -EIO;
}

void p9_require(struct p9_server *server, bool condition)
{
	if (!server->error && !condition)
		give_up(server, "a reply breaks the protocol");
}

static void append(struct p9_server *server, const void *data, size_t bytes)
{
	struct p9_message *request = &server->request;

	if (!server->error && !range_fits(request->end, bytes, P9_MESSAGE_BYTES))
		server->error = -ENAMETOOLONG;
	if (server->error)
		return;
	memcpy(request->data + request->end, data, bytes);
	request->end += bytes;
}

static void encode(uint8_t *to, uint64_t value, size_t bytes)
{
	for (size_t i = 0; i < bytes; i++)
		to[i] = (uint8_t)(value >> 8 * i);
}

void p9_put(struct p9_server *server, uint64_t value, size_t bytes)
{
	uint8_t encoded[sizeof(value)];

	encode(encoded, value, bytes);
	append(server, encoded, bytes);
}

void p9_put_string(struct p9_server *server, const char *text)
{
	p9_put(server, strlen(text), 2);
	append(server, text, strlen(text));
}

/* Consumes `bytes` of the reply. Returns NULL if the reply is too short. */
static const uint8_t *take(struct p9_server *server, size_t bytes)
{
	struct p9_message *reply = &server->reply;

	p9_require(server, range_fits(reply->offset, bytes, reply->end));
	if (server->error)
		return NULL;
	reply->offset += bytes;
	return reply->data + reply->offset - bytes;
}

uint64_t p9_get(struct p9_server *server, size_t bytes)
{
	const uint8_t *from = take(server, bytes);
	uint64_t value = 0;

	for (size_t i = 0; from && i < bytes; i++)
		value |= (uint64_t)from[i] << 8 * i;
	return value;
}

void p9_get_string(struct p9_server *server, char *to, size_t size)
{
	size_t length = p9_get(server, 2);
	const uint8_t *from = take(server, length);

	*to = '\0';
	if (!from)
		return;
	p9_require(server, length && length < size && !memchr(from, '\0', length));
	if (server->error)
		return;
	memcpy(to, from, length);
	to[length] = '\0';
}

static uint16_t tag_of(enum p9_type type)
{
	return type == P9_VERSION ? P9_NOTAG : ONLY_TAG;
}

static void start_request(struct p9_server *server, enum p9_type type)
{
	server->type = type;
	server->error = server->broken ? -EIO : 0;
	server->page_bytes = 0;
	server->request.end = 0;
	p9_put(server, 0, 4);
	p9_put(server, type, 1);
	p9_put(server, tag_of(type), 2);
}

/* EAGAIN and EINTR become EIO, because the rest of the kernel would retry on them. */
static int errno_of(uint32_t code)
{
	return !code || code > LAST_ERRNO || code == EAGAIN || code == EINTR ? -EIO : -(int)code;
}

static void check_header(struct p9_server *server, size_t received_bytes)
{
	bool reads = server->type == P9_READ;
	size_t buffer_bytes = reads ? P9_COUNTED_BYTES : P9_MESSAGE_BYTES;

	server->reply.offset = 0;
	server->reply.end = MIN(received_bytes, buffer_bytes);
	p9_require(server, received_bytes <= buffer_bytes + (reads ? server->page_bytes : 0));

	size_t bytes = p9_get(server, 4);
	unsigned type = p9_get(server, 1), tag = p9_get(server, 2);

	p9_require(server, bytes == received_bytes && tag == tag_of(server->type));
	if (type != P9_ERROR + 1) {
		p9_require(server, type == server->type + 1);
		if (reads)
			server->page_bytes = received_bytes - server->reply.end;
		return;
	}

	uint32_t code = p9_get(server, 4);

	if (!server->error)
		server->error = errno_of(code);
}

void p9_call(struct p9_server *server)
{
	if (server->error)
		return;
	encode(server->request.data,
	       server->request.end + (server->type == P9_WRITE ? server->page_bytes : 0), 4);

	ssize_t received_bytes = p9_transmit(server);

	if (received_bytes < 0)
		give_up(server,
			received_bytes == -ETIMEDOUT ? "no answer came" : "the device has failed");
	else
		check_header(server, (size_t)received_bytes);
}

/* The server frees a fid even if it answers the Tclunk with an error. */
static void send_clunks(struct p9_server *server)
{
	list_for_each_safe(fid, &server->pending_clunks, struct p9_fid, link) {
		start_request(server, P9_CLUNK);
		p9_put(server, fid->number, 4);
		list_remove(&fid->link);
		kfree(fid);
		p9_call(server);
	}
}

void p9_clunk_later(struct p9_fid *fid)
{
	if (fid)
		list_append(&fid->server->pending_clunks, &fid->link);
}

void p9_flush_clunks(struct p9_server *server)
{
	mutex_lock(&server->lock);
	send_clunks(server);
	mutex_unlock(&server->lock);
}

void p9_begin(struct p9_server *server, enum p9_type type)
{
	mutex_lock(&server->lock);
	send_clunks(server);
	start_request(server, type);
}

int p9_end(struct p9_server *server)
{
	int error = server->error;

	mutex_unlock(&server->lock);
	return error;
}

int p9_negotiate_version(struct p9_server *server)
{
	char version[sizeof(VERSION)];

	list_init(&server->pending_clunks);
	p9_begin(server, P9_VERSION);
	p9_put(server, MSIZE_BYTES, 4);
	p9_put_string(server, VERSION);
	p9_call(server);
	p9_require(server, p9_get(server, 4) == MSIZE_BYTES);
	p9_get_string(server, version, sizeof(version));
	p9_require(server, !strcmp(version, VERSION));
	return p9_end(server);
}
