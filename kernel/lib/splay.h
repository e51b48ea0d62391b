/*
 * Splay trees: sorted sets whose links are embedded in their members, so that no operation
 * allocates memory. Each operation takes O(log n) amortised time, and visiting all members in order
 * takes O(n). A search reorganises the tree, so even a search needs write access to it.
 *
 * A tree is a pointer to its root node, and is NULL when empty. Its keys must be unique.
 */
#pragma once

#include "kernel/lib/base.h"

struct splay_node {
	struct splay_node *child[2]; /* smaller keys, larger keys */
};

/* Returns a negative number, 0 or a positive number as `key` sorts before, with or after `node`. */
typedef int splay_compare(const void *key, const struct splay_node *node);

/* Returns the node with this key, or NULL. */
struct splay_node *splay_find(struct splay_node **tree, splay_compare *compare, const void *key);

/* Returns the first node that does not sort before `key`, or NULL. */
struct splay_node *splay_lower_bound(struct splay_node **tree, splay_compare *compare,
				     const void *key);

/* Adds `node`, whose key is `key`. The tree must not have that key yet. */
void splay_insert(struct splay_node **tree, splay_compare *compare, const void *key,
		  struct splay_node *node);

/* Removes the node with this key, which must be in the tree. */
void splay_remove(struct splay_node **tree, splay_compare *compare, const void *key);

/* Converts a node, which may be NULL, to the member that embeds it as `field`. */
#define splay_member(node, type, field) ((type *)splay_member_at(node, offsetof(type, field)))

static inline void *splay_member_at(const struct splay_node *node, size_t offset)
{
	return node ? (char *)node - offset : NULL;
}
