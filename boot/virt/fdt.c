/* The flattened device tree: a header, a row of big-endian tokens, and the properties' names. */
#include "boot/virt/fdt.h"

#include "kernel/lib/string.h"

#define MAGIC 0xd00dfeed
#define VERSION 17
#define CELL_BYTES sizeof(uint32_t)

enum {
	HEADER_MAGIC,
	HEADER_BYTES,
	HEADER_TOKENS_AT,
	HEADER_STRINGS_AT,
	HEADER_RESERVATIONS_AT,
	HEADER_VERSION,
	HEADER_OLDEST_VERSION,
	HEADER_BOOT_CPU,
	HEADER_STRINGS_BYTES,
	HEADER_TOKENS_BYTES,
	HEADER_CELLS,
};

enum {
	TOKEN_BEGIN_NODE = 1,
	TOKEN_END_NODE,
	TOKEN_PROPERTY,
	TOKEN_NOTHING,
};

/* Gives nothing, and leaves nothing, if there are too few. */
static struct fdt_value take_bytes(struct fdt_value *value, size_t bytes)
{
	struct fdt_value taken = { value->data, bytes };

	if (bytes > value->bytes) {
		value->bytes = 0;
		return *value;
	}
	if (bytes)
		*value = (struct fdt_value){ value->data + bytes, value->bytes - bytes };
	return taken;
}

uint64_t fdt_take(struct fdt_value *value, unsigned cells)
{
	struct fdt_value taken = take_bytes(value, cells * CELL_BYTES);
	uint64_t number = 0;

	for (size_t i = 0; i < taken.bytes; i++)
		number = number << 8 | taken.data[i];
	return number;
}

static const char *text_of(struct fdt_value value)
{
	return value.bytes && memchr(value.data, '\0', value.bytes) ? (const char *)value.data : "";
}

/* After its token. */
static struct fdt_value take_property(struct fdt_value *rest, struct fdt_value *strings)
{
	size_t bytes = fdt_take(rest, 1);
	struct fdt_value value;

	take_bytes(strings, fdt_take(rest, 1));
	value = take_bytes(rest, bytes);
	take_bytes(rest, ROUND_UP(bytes, CELL_BYTES) - bytes);
	return value;
}

struct fdt_value fdt_property(const struct fdt_node *node, const char *name)
{
	struct fdt_value rest = node->rest;

	for (;;) {
		struct fdt_value strings = node->strings, value;
		uint64_t token = fdt_take(&rest, 1);

		if (token == TOKEN_NOTHING)
			continue;
		if (token != TOKEN_PROPERTY)
			return (struct fdt_value){ 0 };
		value = take_property(&rest, &strings);
		if (strings.bytes > strlen(name) && !memcmp(strings.data, name, strlen(name) + 1))
			return value;
	}
}

uint64_t fdt_number(const struct fdt_node *node, const char *name, uint64_t otherwise)
{
	struct fdt_value value = fdt_property(node, name);

	return value.bytes ? fdt_take(&value, value.bytes > CELL_BYTES ? 2 : 1) : otherwise;
}

const char *fdt_text(const struct fdt_node *node, const char *name)
{
	return text_of(fdt_property(node, name));
}

bool fdt_is_compatible(const struct fdt_node *node, const char *with)
{
	for (struct fdt_value list = fdt_property(node, "compatible"); list.bytes;
	     take_bytes(&list, strlen(text_of(list)) + 1))
		if (!strcmp(text_of(list), with))
			return true;
	return false;
}

uint64_t fdt_take_address(const struct fdt_node *node, struct fdt_value *value)
{
	return fdt_take(value, node->cells[node->depth - 1].address);
}

uint64_t fdt_take_size(const struct fdt_node *node, struct fdt_value *value)
{
	return fdt_take(value, node->cells[node->depth - 1].size);
}

static void enter(struct fdt_node *node)
{
	node->name = text_of(node->rest);
	take_bytes(&node->rest, ROUND_UP(strlen(node->name) + 1, CELL_BYTES));
	node->depth++;
	node->cells[node->depth].address = fdt_number(node, "#address-cells", 2);
	node->cells[node->depth].size = fdt_number(node, "#size-cells", 1);
}

bool fdt_next(struct fdt_node *node)
{
	for (;;) {
		struct fdt_value strings = node->strings;
		uint64_t token = fdt_take(&node->rest, 1);

		if (token == TOKEN_BEGIN_NODE && node->depth < FDT_MAX_DEPTH) {
			enter(node);
			return true;
		}
		if (token == TOKEN_END_NODE && node->depth)
			node->depth--;
		else if (token == TOKEN_PROPERTY)
			take_property(&node->rest, &strings);
		else if (token != TOKEN_NOTHING)
			return false;
	}
}

bool fdt_open(struct fdt_node *node, const void *tree, size_t room)
{
	struct fdt_value start = { tree, room };
	uint64_t header[HEADER_CELLS];

	for (size_t i = 0; i < HEADER_CELLS; i++)
		header[i] = fdt_take(&start, 1);
	if (header[HEADER_MAGIC] != MAGIC || header[HEADER_BYTES] > room ||
	    header[HEADER_VERSION] < VERSION || header[HEADER_OLDEST_VERSION] > VERSION ||
	    !range_fits(header[HEADER_TOKENS_AT], header[HEADER_TOKENS_BYTES],
			header[HEADER_BYTES]) ||
	    !range_fits(header[HEADER_STRINGS_AT], header[HEADER_STRINGS_BYTES],
			header[HEADER_BYTES]))
		return false;
	*node = (struct fdt_node){
		.rest = { tree + header[HEADER_TOKENS_AT], header[HEADER_TOKENS_BYTES] },
		.strings = { tree + header[HEADER_STRINGS_AT], header[HEADER_STRINGS_BYTES] },
	};
	return true;
}
