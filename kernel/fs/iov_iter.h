/*
 * An iov_iter is a cursor over a program's array of buffers, as readv and sendmsg pass them. It
 * lets a file or socket treat them as one stream of bytes.
 */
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

static inline struct iov_iter iov_iter_of(struct iovec *iov)
{
	return (struct iov_iter){ .iov = iov, .count = 1, .left_bytes = iov->iov_len };
}

/* Copies the array in. Returns 0 or an errno. The caller frees `iter->iov`, even after an error. */
int iov_iter_from_user(struct iov_iter *iter, const struct iovec __user *from, size_t count);

/* These copy the next `bytes`, at most `left_bytes`, and advance. They return 0 or -EFAULT. */
int iov_iter_read(struct iov_iter *iter, void *to, size_t bytes);
int iov_iter_write(struct iov_iter *iter, const void *from, size_t bytes);
