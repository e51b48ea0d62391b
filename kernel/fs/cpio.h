/* Reads newc cpio archives that follow each other, with any zeros between. Needs no kernel. */
#pragma once

#include "kernel/lib/base.h"

#define CPIO_NAME_BYTES 4096 /* with the NUL; the same goes for a link's target */

/* Set `data` and `bytes`, and leave the rest zero. */
struct cpio_reader {
	const uint8_t *data;
	size_t bytes;
	size_t offset;	     /* of the next header, or after an error of the bad one */
	unsigned archive;    /* how many have ended */
	bool in_archive;     /* so a trailer must still come */
	const char *problem; /* after an error, its cause */
};

/* Its pointers lead into the archive. */
struct cpio_entry {
	const char *name;
	const void *data;
	uint32_t bytes, mode, links, modified_s;
	uint32_t inode, major, minor; /* the same in all hard links to a file, within one archive */
};

/* Returns 1 with the next entry, 0 at the end, or -EINVAL. */
int cpio_next(struct cpio_reader *reader, struct cpio_entry *entry);
