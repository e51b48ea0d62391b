/*
 * Reads an image file from start to end, so that it may be a pipe. The first fault is kept, and
 * every read after it gives zeros: a decoder only needs to look once for each row.
 */
#pragma once

#include <stdio.h>

#include "kernel/lib/base.h"

/* Enough for a JPEG's EXIF data, which comes early and is at most 64 KiB long. */
#define READER_BUFFER_BYTES (256 * KIB)

struct reader {
	FILE *file;
	uint64_t max_pixels; /* a larger image is refused */
	uint64_t position;   /* in the file, of the next byte */
	char fault[96];	     /* empty while all is well */

	/* Until something has been read, this is the start of the file. */
	size_t next, filled;
	uint8_t buffer[READER_BUFFER_BYTES];
};

void reader_start(struct reader *in, FILE *file, uint64_t max_pixels);

/* Records a fault, worded to follow "cannot read FILE: ". */
PRINTF_LIKE(2) void refuse(struct reader *in, const char *format, ...);

static inline bool refused(const struct reader *in)
{
	return in->fault[0];
}

/* The next byte without taking it, or EOF. Only here is the end of the file no fault. */
int peek_byte(struct reader *in);

uint8_t read_byte(struct reader *in);
uint32_t read_little_endian(struct reader *in, int bytes);
uint32_t read_big_endian(struct reader *in, int bytes);
void skip_bytes(struct reader *in, uint64_t count);
