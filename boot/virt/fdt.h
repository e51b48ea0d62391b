/* Reads a flattened device tree. No tree, however broken, leads it outside the tree's own bytes. */
#pragma once

#include "kernel/lib/base.h"

#define FDT_MAX_DEPTH 8 /* a walk ends at a deeper node */

/* A property's value, or what is left of one. Empty if there is no such property. */
struct fdt_value {
	const uint8_t *data;
	size_t bytes;
};

/* A walk over the nodes, parents first, and the node that it is at. */
struct fdt_node {
	const char *name;
	struct fdt_value rest, strings; /* `rest` starts at the node's properties */
	size_t depth;			/* the root's is 1 */
	struct {
		unsigned address, size;
	} cells[FDT_MAX_DEPTH + 1]; /* what the node at each depth sets for its children */
};

/* Starts a walk, before the root. False if this is no tree, or is longer than `room`. */
bool fdt_open(struct fdt_node *node, const void *tree, size_t room);
bool fdt_next(struct fdt_node *node);

struct fdt_value fdt_property(const struct fdt_node *node, const char *name);

/* A property that is one number, of one cell or two. */
uint64_t fdt_number(const struct fdt_node *node, const char *name, uint64_t otherwise);

/* The first string of a property, or "". */
const char *fdt_text(const struct fdt_node *node, const char *name);
bool fdt_is_compatible(const struct fdt_node *node, const char *with);

/* Takes a number of so many cells off the front. If they are not all there, empties it for a 0. */
uint64_t fdt_take(struct fdt_value *value, unsigned cells);

/* The same for an address or a size in the node's `reg`. */
uint64_t fdt_take_address(const struct fdt_node *node, struct fdt_value *value);
uint64_t fdt_take_size(const struct fdt_node *node, struct fdt_value *value);
