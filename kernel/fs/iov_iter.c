/* Copies to and from a program's array of iovecs. */
#include "kernel/fs/iov_iter.h"

#include "kernel/lib/errno.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/syscall/compat.h"

struct compat_iovec {
	uint32_t iov_base;
	int32_t iov_len; /* signed, so that a negative length is refused */
};

COMPAT_LAYOUT(iovec_layout, iovec, compat_iovec, FIELD(iov_base), FIELD(iov_len))

int iov_iter_from_user(struct iov_iter *iter, const struct iovec __user *from, size_t count)
{
	*iter = (struct iov_iter){ .count = count };
	if (count > UIO_MAXIOV)
		return -EINVAL;
	iter->iov = kmalloc(count * sizeof(*from));
	if (!iter->iov)
		return -ENOMEM;
	if (array_from_user(iter->iov, from, count, iovec_layout()))
		return -EFAULT;
	for (size_t i = 0; i < count; i++)
		if (add_overflows(iter->left_bytes, iter->iov[i].iov_len, &iter->left_bytes))
			return -EINVAL;
	return iter->left_bytes > INT64_MAX ? -EINVAL : 0;
}

/* Consumes and returns the next contiguous segment of at most `bytes`, which must not be 0. */
static struct iovec next_segment(struct iov_iter *iter, size_t bytes)
{
	while (iter->offset == iter->iov[iter->index].iov_len) {
		iter->index++;
		iter->offset = 0;
	}

	const struct iovec *iov = &iter->iov[iter->index];
	struct iovec segment = { (void __force __user *)((uintptr_t __force)iov->iov_base +
							 iter->offset),
				 MIN(bytes, iov->iov_len - iter->offset) };

	iter->offset += segment.iov_len;
	iter->left_bytes -= segment.iov_len;
	return segment;
}

int iov_iter_read(struct iov_iter *iter, void *to, size_t bytes)
{
	for (size_t done = 0; done < bytes;) {
		struct iovec segment = next_segment(iter, bytes - done);

		if (copy_from_user((char *)to + done, segment.iov_base, segment.iov_len))
			return -EFAULT;
		done += segment.iov_len;
	}
	return 0;
}

int iov_iter_write(struct iov_iter *iter, const void *from, size_t bytes)
{
	for (size_t done = 0; done < bytes;) {
		struct iovec segment = next_segment(iter, bytes - done);

		if (copy_to_user(segment.iov_base, (const char *)from + done, segment.iov_len))
			return -EFAULT;
		done += segment.iov_len;
	}
	return 0;
}
