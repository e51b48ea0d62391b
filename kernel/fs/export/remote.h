/* What the files of this folder share. The locks are taken in the order export, cache, server. */
#pragma once

#include "kernel/fs/export/export.h"
#include "kernel/mm/cache.h"

struct export
{
	const char *tag;
	unsigned index;
	bool shared;
	const char *place; /* of a share, in the tree */
	bool hides;	   /* what not every user may read */
	struct mutex lock; /* from asking the host about a name until the answer is in the tree */
	struct p9_fid *top;
	struct list link;
};

/* An ordinary file's belongs to its store, and any other to its node. */
struct remote {
	struct export *export;
	struct node *node;  /* NULL once that is gone */
	struct p9_fid *fid; /* for its path; NULL in an attached folder until that is first used */
	const char *path;   /* of an attached folder, in its export */

	/* As the host last described it. */
	struct p9_identity identity;
	struct p9_time changed;
	uint64_t links;

	bool stale;   /* the host's file is no longer this one */
	bool removed; /* from a share, by a program */
	bool linked;  /* a node of a share that was found by a second name */
	bool emptied; /* a folder none of whose names on the host show any more */

	struct cache cache;
	struct p9_fid *handle; /* the open file, or NULL; changes under the cache's lock */
	bool handle_writes;
	struct list handle_link;
};

/* remote.c */

/* NULL if memory is short. */
struct remote *remote_create(struct export *export);
void remote_free(struct remote *remote);

/* Gives an attached folder its fid. The caller has the export's lock. */
int remote_connect(struct remote *remote);

/* Asks the host for a name. Gives a new node, or NULL if nothing of that name is to show. */
int remote_fetch(struct remote *folder, const char *name, struct node **node);

/* Copies what the host says of a file into its node. */
void remote_take_status(struct remote *remote, const struct p9_status *status);

/* Asks about the file at the remote's path. -ESTALE if that is another one now, or none. */
int remote_check(struct remote *remote, struct p9_status *status);

/* lookup.c */

/*
 * Brings the entry for a name up to date. The caller has the export's lock, and holds the folder.
 */
int export_ask(struct node *folder, const char *name);

/* Forgets cached names that nothing uses, the oldest first, until at most so many are left. */
void export_trim(size_t entries);

/* contents.c */

extern const struct cache_ops remote_cache_ops;

/* Like share_refresh(), for a remote with a fid, and gives remote_check()'s result. */
int remote_refresh(struct remote *remote);

/* Before a file is opened: closes one that nothing uses, if many are open. */
void remote_make_room_for_handle(void);

/* Takes over an open fid, or for NULL closes the file. */
void remote_set_handle(struct remote *remote, struct p9_fid *handle, bool writes);

/* The node of the same file, if the host has that open for us. */
struct node *remote_find_twin(const struct remote *remote);

/* Whether its names are all that hold the node. */
bool node_is_idle(const struct node *node);
