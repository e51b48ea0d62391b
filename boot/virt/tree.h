/* Reads a flattened device tree. No tree, however broken, leads it outside the tree's own bytes. */
#pragma once

#include "kernel/lib/base.h"

#define TREE_MAX_DEPTH 8 /* a walk ends at a deeper node */

/* A property's value, or what is left of one. Empty if there is no such property. */
struct tree_value {
	const uint8_t *data;
	size_t bytes;
};

/* A walk over the nodes, parents first, and the node that it is at. */
struct tree_node {
	const char *name;
	struct tree_value rest, strings; /* `rest` starts at the node's properties */
	size_t depth;			 /* the root's is 1 */
	struct {
		unsigned address, size;
	} cells[TREE_MAX_DEPTH + 1]; /* what the node at each depth sets for its children */
};

/* Starts a walk, before the root. False if this is no tree, or is longer than `room`. */
bool tree_open(struct tree_node *node, const void *tree, size_t room);
bool tree_next(struct tree_node *node);

struct tree_value tree_property(const struct tree_node *node, const char *name);

/* A property that is one number, of one cell or two. */
uint64_t tree_number(const struct tree_node *node, const char *name, uint64_t otherwise);

/* The first string of a property, or "". */
const char *tree_text(const struct tree_node *node, const char *name);
bool tree_is_compatible(const struct tree_node *node, const char *with);

/* Takes a number of so many cells off the front. If they are not all there, empties it for a 0. */
uint64_t tree_take(struct tree_value *value, unsigned cells);

/* The same for an address or a size in the node's `reg`. */
uint64_t tree_take_address(const struct tree_node *node, struct tree_value *value);
uint64_t tree_take_size(const struct tree_node *node, struct tree_value *value);
