/*
 * A snapshot is the list of a 9p directory's names, held in memory while a program reads it. The
 * whole directory is read from the host first, so a listing is either complete or an error.
 */
#pragma once

#include "drivers/9p/9p.h"
#include "kernel/fs/mode.h"
#include "kernel/lib/splay.h"

#define SNAPSHOT_TYPE_HIDDEN 0	     /* the name is left out of the listing */
#define SNAPSHOT_TYPE_UNKNOWN S_IFMT /* the host did not say */

struct snapshot_entry {
	struct splay_node by_name, by_index;
	uint64_t ino;
	uint32_t index; /* entries count from 0 in the order in which they were added */
	uint32_t reply; /* the number of the host's last reply that had this name */
	uint16_t type;	/* the S_IFMT bits of a mode, or one of the two values above */
	char name[];
};

struct snapshot {
	struct splay_node *by_name, *by_index;
	uint32_t count;
};

/* Returns an empty snapshot, or NULL if memory is short. */
struct snapshot *snapshot_create(void);
void snapshot_free(struct snapshot *snapshot); /* accepts NULL */

/* Adds a name, or updates its entry if it has one. Returns NULL if memory is short. */
struct snapshot_entry *snapshot_add(struct snapshot *snapshot, const char *name, uint32_t type,
				    uint64_t ino);

/* Returns the entry with this index, or NULL beyond the last. */
struct snapshot_entry *snapshot_at(struct snapshot *snapshot, uint64_t index);

/*
 * Adds the names of the host directory that `fid` has open. A file that is in the directory all the
 * while is never missed, whatever happens to the others. Sleeps, and returns 0 or an errno.
 */
int snapshot_read_host(struct snapshot *snapshot, struct p9_fid *fid);
