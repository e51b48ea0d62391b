/* Splay trees, splayed from the top down so that they need neither recursion nor parent links. */
#include "kernel/lib/splay.h"

enum {
	LEFT,
	RIGHT
};

/*
 * Moves the node with this key to the root of a tree that is not empty. If there is no such node,
 * one of the key's two neighbours becomes the root. Returns how the key compares with the new root.
 */
static int splay(struct splay_node **tree, splay_compare *compare, const void *key)
{
	/* The nodes passed on the way down collect in two side trees, which grow at `ends`. */
	struct splay_node *sides[2], **ends[2] = { &sides[LEFT], &sides[RIGHT] };
	struct splay_node *node = *tree;
	int order = compare(key, node);

	while (order && node->child[order > 0]) {
		bool down = order > 0;
		struct splay_node *next = node->child[down];

		order = compare(key, next);
		/* Rotating whenever two steps go the same way halves the depth of the path. */
		if (order && (order > 0) == down && next->child[down]) {
			node->child[down] = next->child[!down];
			next->child[!down] = node;
			node = next;
			next = node->child[down];
			order = compare(key, next);
		}
		*ends[!down] = node;
		ends[!down] = &node->child[down];
		node = next;
	}
	for (int side = LEFT; side <= RIGHT; side++) {
		*ends[side] = node->child[side];
		node->child[side] = sides[side];
	}
	*tree = node;
	return order;
}

struct splay_node *splay_find(struct splay_node **tree, splay_compare *compare, const void *key)
{
	return *tree && splay(tree, compare, key) == 0 ? *tree : NULL;
}

struct splay_node *splay_lower_bound(struct splay_node **tree, splay_compare *compare,
				     const void *key)
{
	if (!*tree || splay(tree, compare, key) <= 0)
		return *tree;

	/* All of the right subtree sorts after the key, so splaying it brings up its first node. */
	struct splay_node **larger = &(*tree)->child[RIGHT];

	if (*larger)
		splay(larger, compare, key);
	return *larger;
}

void splay_insert(struct splay_node **tree, splay_compare *compare, const void *key,
		  struct splay_node *node)
{
	*node = (struct splay_node){ 0 };
	if (*tree) {
		bool side = splay(tree, compare, key) > 0;

		node->child[side] = (*tree)->child[side];
		node->child[!side] = *tree;
		(*tree)->child[side] = NULL;
	}
	*tree = node;
}

void splay_remove(struct splay_node **tree, splay_compare *compare, const void *key)
{
	splay(tree, compare, key);

	struct splay_node *smaller = (*tree)->child[LEFT], *larger = (*tree)->child[RIGHT];

	/* This brings up the last of the smaller nodes, which has no right child. */
	if (smaller) {
		splay(&smaller, compare, key);
		smaller->child[RIGHT] = larger;
	}
	*tree = smaller ? smaller : larger;
}
