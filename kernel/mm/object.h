/*
 * A VM object is anything that programs can map: a file's pages, shared memory or a display's
 * buffer. It supplies pages to page faults, and knows all the VMAs that map it.
 */
#pragma once

#include "kernel/lib/list.h"

struct vm_object;

struct vm_object_ops {
	/*
	 * Returns page `index` in *pte, as a page-table entry without access rights. The result is
	 * 0, -ENOMEM, -ENXIO beyond the end, or -EAGAIN if it slept.
	 */
	int (*page)(struct vm_object *object, size_t index, uint64_t *pte);
	void (*release)(struct vm_object *object);

	/* The other methods are optional. */
	/*
	 * Like `page`, but only for a page that is already in memory. Must not sleep or allocate.
	 */
	bool (*peek)(struct vm_object *object, size_t index, uint64_t *pte);
	void (*dirtied)(struct vm_object *object, size_t index);
	/* Called with true for the first mapping, and with false when the last is gone. */
	void (*mapped)(struct vm_object *object, bool mapped);
	int (*sync)(struct vm_object *object);
	/*
	 * For an object that may grow while it is mapped. Given the length of a shared mapping at
	 * offset 0, returns how many bytes to map instead, or 0 for no more. The extra part is
	 * called the extension. This is not called for MAP_FIXED, and must not sleep.
	 */
	size_t (*reach)(struct vm_object *object, size_t bytes);

	/* mremap cannot lengthen a mapping, since it would skip the checks made for the first. */
	bool dont_expand;
};

struct vm_object {
	const struct vm_object_ops *ops;
	size_t references;
	unsigned scans;	  /* how often it has been scanned for dirty pages */
	struct list vmas; /* its mappings, each holding a reference */
};

/* The caller has the first reference. */
void vm_object_init(struct vm_object *object, const struct vm_object_ops *ops);
struct vm_object *vm_object_get(struct vm_object *object);
void vm_object_put(struct vm_object *object);

/*
 * Removes the object's pages from index `first` on from all page tables, so that the next access
 * faults. Private mappings keep the pages that they have copied on write.
 */
void vm_object_revoke(struct vm_object *object, size_t first);

/* Like vm_object_revoke(), but also drops the private copies, as truncating a file must. */
void vm_object_truncate(struct vm_object *object, size_t first);

/* Calls `dirtied` for each page that a program has written to since the last call. */
void vm_object_collect_dirty(struct vm_object *object);

/* Maps the object shared and writable anywhere in the current program. Returns 0 or an errno. */
int vm_object_map(struct vm_object *object, size_t bytes, uintptr_t *address);

/* Returns where the current program maps the first `bytes` shared and writable, or 0. */
uintptr_t vm_object_find(struct vm_object *object, size_t bytes);
