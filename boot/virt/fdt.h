/* The flattened device tree (FDT) parser. It never reads outside the blob, even a corrupt one. */
#pragma once

#include "kernel/lib/base.h"

#define FDT_MAX_DEPTH 8 /* iteration stops at a deeper node */

/* A property's value, or its unread part. It is empty if the property does not exist. */
struct fdt_value {
	const uint8_t *data;
	size_t bytes;
};

/* An iterator over the nodes, parents first. It also stands for the current node. */
struct fdt_node {
	const char *name;
	struct fdt_value rest, strings; /* `rest` starts at the node's properties */
	size_t depth;			/* 1 for the root */
	struct {
		unsigned address, size;
		/* The #address-cells and #size-cells of the ancestor at each depth. */
	} cells[FDT_MAX_DEPTH + 1];
};

/* Positions the iterator before the root. Returns false if the blob is invalid or too long. */
bool fdt_open(struct fdt_node *node, const void *tree, size_t max_bytes);
bool fdt_next(struct fdt_node *node);

struct fdt_value fdt_property(const struct fdt_node *node, const char *name);

/* Reads a property that is a number of one or two cells. Returns `otherwise` if it is missing. */
uint64_t fdt_number(const struct fdt_node *node, const char *name, uint64_t otherwise);

/* Returns the first string of a property, or "". */
const char *fdt_text(const struct fdt_node *node, const char *name);
bool fdt_is_compatible(const struct fdt_node *node, const char *with);

/*
 * Consumes a number of `cells` cells from `value`. If too few are left, empties it and returns 0.
 */
uint64_t fdt_take(struct fdt_value *value, unsigned cells);

/* Like fdt_take(), for an address or a size in the node's `reg` property. */
uint64_t fdt_take_address(const struct fdt_node *node, struct fdt_value *value);
uint64_t fdt_take_size(const struct fdt_node *node, struct fdt_value *value);
