/*
 * Parses a flattened device tree, which consists of a header, a structure block of big-endian
 * tokens, and a strings block with the property names.
 */
#include "boot/virt/fdt.h"

#include "kernel/lib/string.h"

#define FDT_MAGIC 0xd00dfeed
#define FDT_VERSION 17
#define CELL_BYTES sizeof(uint32_t)

enum {
	HEADER_MAGIC,
	HEADER_TOTALSIZE,
	HEADER_OFF_DT_STRUCT,
	HEADER_OFF_DT_STRINGS,
	HEADER_OFF_MEM_RSVMAP,
	HEADER_VERSION,
	HEADER_LAST_COMP_VERSION,
	HEADER_BOOT_CPUID_PHYS,
	HEADER_SIZE_DT_STRINGS,
	HEADER_SIZE_DT_STRUCT,
	HEADER_CELLS,
};

enum {
	FDT_BEGIN_NODE = 1,
	FDT_END_NODE,
	FDT_PROP,
	FDT_NOP,
};

/* Consumes `bytes` from `value`. If too few are left, both `value` and the result become empty. */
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

/* Consumes the property that follows an FDT_PROP token. `strings` is advanced to its name. */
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

		if (token == FDT_NOP)
			continue;
		if (token != FDT_PROP)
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

		if (token == FDT_BEGIN_NODE && node->depth < FDT_MAX_DEPTH) {
			enter(node);
			return true;
		}
		if (token == FDT_END_NODE && node->depth)
			node->depth--;
		else if (token == FDT_PROP)
			take_property(&node->rest, &strings);
		else if (token != FDT_NOP)
			return false;
	}
}

bool fdt_open(struct fdt_node *node, const void *tree, size_t max_bytes)
{
	struct fdt_value start = { tree, max_bytes };
	uint64_t header[HEADER_CELLS];

	for (size_t i = 0; i < HEADER_CELLS; i++)
		header[i] = fdt_take(&start, 1);
	if (header[HEADER_MAGIC] != FDT_MAGIC || header[HEADER_TOTALSIZE] > max_bytes ||
	    header[HEADER_VERSION] < FDT_VERSION ||
	    header[HEADER_LAST_COMP_VERSION] > FDT_VERSION ||
	    !range_fits(header[HEADER_OFF_DT_STRUCT], header[HEADER_SIZE_DT_STRUCT],
			header[HEADER_TOTALSIZE]) ||
	    !range_fits(header[HEADER_OFF_DT_STRINGS], header[HEADER_SIZE_DT_STRINGS],
			header[HEADER_TOTALSIZE]))
		return false;
	*node = (struct fdt_node){
		.rest = { tree + header[HEADER_OFF_DT_STRUCT], header[HEADER_SIZE_DT_STRUCT] },
		.strings = { tree + header[HEADER_OFF_DT_STRINGS], header[HEADER_SIZE_DT_STRINGS] },
	};
	return true;
}
