/* Copies to and from a program's buffer that is in pieces. */
#include "kernel/fs/iov_iter.h"

#include "kernel/lib/errno.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"

int iov_iter_from_user(struct iov_iter *iter, const struct iovec __user *from, size_t count)
{
	*iter = (struct iov_iter){ .count = count };
	if (count > UIO_MAXIOV)
		return -EINVAL;
	iter->iov = kmalloc(count * sizeof(*from));
	if (!iter->iov)
		return -ENOMEM;
	if (copy_from_user(iter->iov, from, count * sizeof(*from)))
		return -EFAULT;
	for (size_t i = 0; i < count; i++)
		if (add_overflows(iter->left_bytes, iter->iov[i].iov_len, &iter->left_bytes))
			return -EINVAL;
	return iter->left_bytes > INT64_MAX ? -EINVAL : 0;
}

/* Passes over the next run of at most `bytes`, which is not 0. */
static struct iovec next_run(struct iov_iter *iter, size_t bytes)
{
	while (iter->offset == iter->iov[iter->index].iov_len) {
		iter->index++;
		iter->offset = 0;
	}

	const struct iovec *piece = &iter->iov[iter->index];
	struct iovec run = { (void __force __user *)((uintptr_t __force)piece->iov_base +
						     iter->offset),
			     MIN(bytes, piece->iov_len - iter->offset) };

	iter->offset += run.iov_len;
	iter->left_bytes -= run.iov_len;
	return run;
}

int iov_iter_read(struct iov_iter *iter, void *to, size_t bytes)
{
	for (size_t done = 0; done < bytes;) {
		struct iovec run = next_run(iter, bytes - done);

		if (copy_from_user((char *)to + done, run.iov_base, run.iov_len))
			return -EFAULT;
		done += run.iov_len;
	}
	return 0;
}

int iov_iter_write(struct iov_iter *iter, const void *from, size_t bytes)
{
	for (size_t done = 0; done < bytes;) {
		struct iovec run = next_run(iter, bytes - done);

		if (copy_to_user(run.iov_base, (const char *)from + done, run.iov_len))
			return -EFAULT;
		done += run.iov_len;
	}
	return 0;
}
