/* A program's buffer in pieces, as readv and sendmsg give it, used from front to back. */
#pragma once

#include "kernel/lib/base.h"

#define UIO_MAXIOV 1024

struct iovec {
	void __user *iov_base;
	size_t iov_len;
};

struct iov_iter {
	struct iovec *iov;
	size_t count;
	size_t left_bytes;
	size_t index, offset; /* of the next byte */
};

static inline struct iov_iter iov_iter_of(struct iovec *piece)
{
	return (struct iov_iter){ .iov = piece, .count = 1, .left_bytes = piece->iov_len };
}

/* All return 0 or an errno. The caller of the first frees `pieces`, even after an error. */
int iov_iter_from_user(struct iov_iter *iter, const struct iovec __user *from, size_t count);

/* These move the next bytes, of which so many must be left. */
int iov_iter_read(struct iov_iter *iter, void *to, size_t bytes);
int iov_iter_write(struct iov_iter *iter, const void *from, size_t bytes);
