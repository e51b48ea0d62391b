/* Reads and writes a shmem object's contents, a page at a time. */
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/page_frame.h"
#include "kernel/mm/shmem_pages.h"
#include "kernel/mm/user.h"

static const char zeros[PAGE_BYTES];

/* Reads the page into the page cache if it belongs there. Returns 0 or an errno. May sleep. */
static int fetch(struct shmem *shmem, size_t index)
{
	int error = 0;

	while (!error && is_cached(shmem, index) && !find_frame(shmem, index))
		error = page_cache_fill(shmem->cache, index);
	return error;
}

/* Returns the data at an offset, and reduces *bytes to what is contiguous there: 0 at the end. */
static const void *piece_at(struct shmem *shmem, size_t offset, size_t *bytes)
{
	uintptr_t frame = find_frame(shmem, offset / PAGE_BYTES);
	size_t limit = offset < shmem_size(shmem) ? shmem_size(shmem) - offset : 0;

	*bytes = MIN(MIN(*bytes, limit), PAGE_BYTES - offset % PAGE_BYTES);
	if (frame)
		return phys_to_virt(frame) + offset % PAGE_BYTES;
	if (offset >= shmem->origin_bytes)
		return zeros;
	*bytes = MIN(*bytes, shmem->origin_bytes - offset);
	return shmem->origin + offset;
}

size_t shmem_read_kernel(struct shmem *shmem, void *to, size_t bytes, size_t offset)
{
	size_t done = 0;

	while (done < bytes && !fetch(shmem, (offset + done) / PAGE_BYTES)) {
		size_t step = bytes - done;
		const void *piece = piece_at(shmem, offset + done, &step);

		if (!step)
			break;
		memcpy(to + done, piece, step);
		done += step;
	}
	return done;
}

/* Returns the count, which is 0 at the end, or an errno. */
static ssize_t read_piece(struct shmem *shmem, void __user *to, size_t bytes, size_t offset)
{
	int error = fetch(shmem, offset / PAGE_BYTES);

	if (error)
		return error;

	const void *piece = piece_at(shmem, offset, &bytes);
	uintptr_t frame = find_frame(shmem, offset / PAGE_BYTES);

	if (frame)
		page_frame_pin(frame);
	error = bytes ? copy_to_user(to, piece, bytes) : 0;
	if (frame)
		page_frame_unpin(frame);
	return error ? error : (ssize_t)bytes;
}

ssize_t shmem_read(struct shmem *shmem, void __user *to, size_t bytes, size_t offset)
{
	size_t done = 0;

	while (done < bytes) {
		ssize_t count = read_piece(shmem, to + done, bytes - done, offset + done);

		if (count <= 0)
			return done ? (ssize_t)done : count;
		done += (size_t)count;
	}
	return (ssize_t)done;
}

static int write_piece(struct shmem *shmem, const void __user *from, size_t bytes, size_t offset)
{
	size_t index = offset / PAGE_BYTES;
	uintptr_t frame;
	int error;

	do {
		error = fetch(shmem, index);
		if (!error)
			error = shmem_make_page(shmem, index);
	} while (error == -EAGAIN);
	if (error)
		return error == -ENOMEM ? -ENOSPC : error;
	frame = shmem->frames[index];
	page_frame_pin(frame);
	error = copy_from_user(phys_to_virt(frame) + offset % PAGE_BYTES, from, bytes);
	page_frame_unpin(frame);
	if (!error)
		shmem->size = MAX(shmem->size, offset + bytes);
	return error;
}

ssize_t shmem_write(struct shmem *shmem, const void __user *from, size_t bytes, size_t offset)
{
	if (!range_fits(offset, bytes, SHMEM_MAX_BYTES))
		return -EFBIG;
	if (writes_through(shmem))
		return page_cache_write(shmem->cache, from, bytes, offset);
	for (size_t done = 0, step; done < bytes; done += step) {
		int error;

		step = MIN(bytes - done, PAGE_BYTES - (offset + done) % PAGE_BYTES);
		error = write_piece(shmem, from + done, step, offset + done);
		if (error)
			return done ? (ssize_t)done : error;
	}
	return (ssize_t)bytes;
}
