/*
 * A sequential reader for image files, which also works on pipes. It keeps the first error, and
 * every later read returns zeros, so a decoder needs to check for errors only once per row.
 */
#pragma once

#include <stdio.h>

#include "kernel/lib/base.h"

/* Large enough for a JPEG's EXIF data, which is near the start and at most 64 KiB long. */
#define READER_BUFFER_BYTES (256 * KIB)

struct reader {
	FILE *file;
	uint64_t max_pixels; /* a larger image is refused */
	uint64_t position;   /* the file offset of the next byte */
	char error[96];	     /* empty if there has been none */

	/* Before the first read, `buffer` holds the start of the file. */
	size_t next, filled;
	uint8_t buffer[READER_BUFFER_BYTES];
};

void reader_start(struct reader *in, FILE *file, uint64_t max_pixels);

/* Records an error. The message is printed after "cannot read FILE: ". */
PRINTF_LIKE(2) void reader_fail(struct reader *in, const char *format, ...);

static inline bool reader_failed(const struct reader *in)
{
	return in->error[0];
}

/* Returns the next byte without consuming it, or EOF. All other reads treat EOF as an error. */
int peek_byte(struct reader *in);

uint8_t read_byte(struct reader *in);
uint32_t read_little_endian(struct reader *in, int bytes);
uint32_t read_big_endian(struct reader *in, int bytes);
void skip_bytes(struct reader *in, uint64_t count);
