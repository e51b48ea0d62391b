/*
 * Exports: folders of the host in the tree. A node's remote is the host's file behind it. Names
 * and pages are read on demand and cached. Changes stay in memory, unless the export is a share.
 *
 * Unless they say otherwise these sleep, hold the nodes that they are given meanwhile, and return
 * 0 or an errno.
 */
#pragma once

#include "drivers/9p/9p.h"
#include "kernel/fs/node.h"

/* attach.c */

enum attach_time {
	ATTACH_FIRST, /* before the initramfs is unpacked */
	ATTACH_LAST,
};

/* Acts on the table that docs/files.md describes, which must stay. A failure is logged. */
int exports_attach(const char *table, size_t bytes, enum attach_time time);

struct text;

/* A line of /proc/mounts for each share. Does not sleep. */
void shares_describe(struct text *text);

/* remote.c. These do not sleep. */

/* The share that a node belongs to, or NULL. */
const struct export *share_of(const struct node *node);

/* For stat: 0 for memory or the export's index from 1, and the file's number there. */
unsigned export_index(const struct node *node);
uint64_t export_number(const struct node *node);
uint64_t share_link_count(const struct node *node);

/* For node_put(). */
void export_release(struct node *node);

/* lookup.c */

/* A new walk's number. What a share said before the walk began is asked again. Does not sleep. */
uint64_t export_begin_walk(void);

/* 0 at once if entry_find() may be believed. Otherwise asks, and gives -EAGAIN or another errno. */
int export_look_up(struct node *folder, const char *name, uint64_t walk);

/* listing.c */

struct snapshot;

struct listed {
	uint64_t number;
	uint32_t type; /* as in a mode; 0 if the name is to be skipped */
	char text[];
};

/* All the names in a folder, in memory that the caller frees. */
int export_list(struct node *folder, struct snapshot **snapshot);

/* The first name for NULL, and NULL after the last. */
struct listed *snapshot_next(const struct snapshot *snapshot, const struct listed *name);

/* Gives a folder an entry unless it is empty, or in a share. Returns as export_look_up() does. */
int export_find_a_child(struct node *node);

/* contents.c. Here the caller holds the node. */

int export_open(struct node *node, bool for_writing);
int share_sync(struct node *node);

/*
 * Takes up what the host has changed in a node of a share, if it is one and the host still has it.
 */
void share_refresh(struct node *node);

/* share.c */

/* Gives a reference to the new file. */
int share_create(struct node *folder, const char *name, uint32_t permissions, struct node **node);
int share_make_folder(struct node *folder, const char *name, uint32_t permissions);
int share_make_link(struct node *folder, const char *name, const char *target);
int share_add_name(struct node *folder, const char *name, struct node *node);
int share_remove(struct node *folder, const char *name, bool is_folder);
int share_rename(struct node *folder, const char *name, struct node *new_folder,
		 const char *new_name);
int share_set_permissions(struct node *node, uint32_t permissions);
int share_set_times(struct node *node, const struct timespec times[2]);
int share_get_space(struct node *node, struct p9_space *space);
