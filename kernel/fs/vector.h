/* A program's buffer in pieces, as readv and sendmsg give it, used from front to back. */
#pragma once

#include "kernel/lib/base.h"

#define IOVEC_LIMIT 1024

struct iovec {
	void __user *base;
	size_t bytes;
};

struct vector {
	struct iovec *pieces;
	size_t count;
	size_t left_bytes;
	size_t index, offset; /* of the next byte */
};

static inline struct vector vector_of(struct iovec *piece)
{
	return (struct vector){ .pieces = piece, .count = 1, .left_bytes = piece->bytes };
}

/* All return 0 or an errno. The caller of the first frees `pieces`, even after an error. */
int vector_from_user(struct vector *vector, const struct iovec __user *from, size_t count);

/* These move the next bytes, of which so many must be left. */
int vector_read(struct vector *vector, void *to, size_t bytes);
int vector_write(struct vector *vector, const void *from, size_t bytes);
