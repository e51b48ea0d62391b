/*
 * A reader for the initramfs format: newc cpio archives, one after another, with any number of zero
 * bytes between them. It depends on nothing else in the kernel, so it can be fuzzed on the host.
 */
#pragma once

#include "kernel/lib/base.h"

#define CPIO_NAME_BYTES 4096 /* with the NUL; the same goes for a link's target */

/* Set `data` and `bytes`, and leave the rest zero. */
struct cpio_reader {
	const uint8_t *data;
	size_t bytes;
	size_t offset;	     /* of the next header; after an error, of the bad one */
	unsigned archive;    /* how many archives have ended */
	bool in_archive;     /* the current archive's trailer has not been read yet */
	const char *problem; /* after an error, its cause */
};

/* One member of an archive. The pointers point into the archive. */
struct cpio_entry {
	const char *name;
	const void *data;
	uint32_t bytes, mode, links, modified_s;
	/* Hard links to one file have the same values here, within one archive. */
	uint32_t inode, major, minor;
};

/* Returns 1 with the next entry, 0 at the end, or -EINVAL. */
int cpio_next(struct cpio_reader *reader, struct cpio_entry *entry);
