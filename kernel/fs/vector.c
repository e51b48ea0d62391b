/* Copies to and from a program's buffer that is in pieces. */
#include "kernel/fs/vector.h"

#include "kernel/lib/errno.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"

int vector_from_user(struct vector *vector, const struct iovec __user *from, size_t count)
{
	*vector = (struct vector){ .count = count };
	if (count > IOVEC_LIMIT)
		return -EINVAL;
	vector->pieces = kmalloc(count * sizeof(*from));
	if (!vector->pieces)
		return -ENOMEM;
	if (copy_from_user(vector->pieces, from, count * sizeof(*from)))
		return -EFAULT;
	for (size_t i = 0; i < count; i++)
		if (add_overflows(vector->left_bytes, vector->pieces[i].bytes, &vector->left_bytes))
			return -EINVAL;
	return vector->left_bytes > INT64_MAX ? -EINVAL : 0;
}

/* Passes over the next run of at most `bytes`, which is not 0. */
static struct iovec next_run(struct vector *vector, size_t bytes)
{
	while (vector->offset == vector->pieces[vector->index].bytes) {
		vector->index++;
		vector->offset = 0;
	}

	const struct iovec *piece = &vector->pieces[vector->index];
	struct iovec run = { (void __force __user *)((uintptr_t __force)piece->base +
						     vector->offset),
			     MIN(bytes, piece->bytes - vector->offset) };

	vector->offset += run.bytes;
	vector->left_bytes -= run.bytes;
	return run;
}

int vector_read(struct vector *vector, void *to, size_t bytes)
{
	for (size_t done = 0; done < bytes;) {
		struct iovec run = next_run(vector, bytes - done);

		if (copy_from_user((char *)to + done, run.base, run.bytes))
			return -EFAULT;
		done += run.bytes;
	}
	return 0;
}

int vector_write(struct vector *vector, const void *from, size_t bytes)
{
	for (size_t done = 0; done < bytes;) {
		struct iovec run = next_run(vector, bytes - done);

		if (copy_to_user(run.base, (const char *)from + done, run.bytes))
			return -EFAULT;
		done += run.bytes;
	}
	return 0;
}
