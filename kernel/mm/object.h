/* Something that programs can map: a file's pages, shared memory or a display's buffer. */
#pragma once

#include "kernel/lib/list.h"

struct vm_object;

struct vm_object_ops {
	/*
	 * Gives page `index` as a page-table entry that has no rights yet. Returns 0,
	 * -ENOMEM, -ENXIO beyond the end, or -EAGAIN after it slept.
	 */
	int (*page)(struct vm_object *object, size_t index, uint64_t *pte);
	void (*release)(struct vm_object *object);

	/* Optional. */
	/* Like `page`, but only for one that is in memory already. Neither sleeps nor allocates. */
	bool (*peek)(struct vm_object *object, size_t index, uint64_t *pte);
	void (*dirtied)(struct vm_object *object, size_t index);
	void (*mapped)(struct vm_object *object, bool mapped); /* first mapping made, last gone */
	int (*sync)(struct vm_object *object);
	/*
	 * For an object that may grow under its mappings: how many bytes a shared mapping of its
	 * first `bytes` is to span, or 0 for no more than that. Not asked if the address is fixed.
	 * Must not sleep.
	 */
	size_t (*reach)(struct vm_object *object, size_t bytes);
};

struct vm_object {
	const struct vm_object_ops *ops;
	size_t references;
	unsigned scans;	  /* for dirty pages, so far */
	struct list vmas; /* its mappings, each holding a reference */
};

/* The caller has the first reference. */
void vm_object_init(struct vm_object *object, const struct vm_object_ops *ops);
struct vm_object *vm_object_get(struct vm_object *object);
void vm_object_put(struct vm_object *object);

/*
 * Takes its pages from `first` on out of all page tables; the next access asks for them again.
 * Private mappings keep the copies that they have made.
 */
void vm_object_revoke(struct vm_object *object, size_t first);

/* The same for a file that is cut short, which takes the copies with it. */
void vm_object_truncate(struct vm_object *object, size_t first);

/* Calls `dirtied` for each page that a program has stored to since the last time. */
void vm_object_collect_dirty(struct vm_object *object);

/* A shared, writable mapping in the current program, wherever there is room. Returns 0 or errno. */
int vm_object_map(struct vm_object *object, size_t bytes, uintptr_t *address);

/* Where the current program has the first `bytes` mapped shared and writable; 0 if nowhere. */
uintptr_t vm_object_find(struct vm_object *object, size_t bytes);
