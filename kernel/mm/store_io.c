/* Reads and writes a store's bytes, a page at a time. */
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/frame.h"
#include "kernel/mm/store_pages.h"
#include "kernel/mm/user.h"

static const char zeros[PAGE_BYTES];

/* Returns 0 once the page is in memory or not the cache's, or an errno. May sleep. */
static int fetch(struct store *store, size_t index)
{
	int error = 0;

	while (!error && is_cached(store, index) && !find_frame(store, index))
		error = cache_fill(store->cache, index);
	return error;
}

/* The bytes at an offset. Cuts *bytes to as many as follow there, which is 0 at the end. */
static const void *piece_at(struct store *store, size_t offset, size_t *bytes)
{
	uintptr_t frame = find_frame(store, offset / PAGE_BYTES);
	size_t limit = offset < store_size(store) ? store_size(store) - offset : 0;

	*bytes = MIN(MIN(*bytes, limit), PAGE_BYTES - offset % PAGE_BYTES);
	if (frame)
		return phys_to_virt(frame) + offset % PAGE_BYTES;
	if (offset >= store->origin_bytes)
		return zeros;
	*bytes = MIN(*bytes, store->origin_bytes - offset);
	return store->origin + offset;
}

size_t store_read_kernel(struct store *store, void *to, size_t bytes, size_t offset)
{
	size_t done = 0;

	while (done < bytes && !fetch(store, (offset + done) / PAGE_BYTES)) {
		size_t step = bytes - done;
		const void *piece = piece_at(store, offset + done, &step);

		if (!step)
			break;
		memcpy(to + done, piece, step);
		done += step;
	}
	return done;
}

/* Returns the count, which is 0 at the end, or an errno. */
static ssize_t read_piece(struct store *store, void __user *to, size_t bytes, size_t offset)
{
	int error = fetch(store, offset / PAGE_BYTES);

	if (error)
		return error;

	const void *piece = piece_at(store, offset, &bytes);
	uintptr_t frame = find_frame(store, offset / PAGE_BYTES);

	if (frame)
		frame_pin(frame);
	error = bytes ? copy_to_user(to, piece, bytes) : 0;
	if (frame)
		frame_unpin(frame);
	return error ? error : (ssize_t)bytes;
}

ssize_t store_read(struct store *store, void __user *to, size_t bytes, size_t offset)
{
	size_t done = 0;

	while (done < bytes) {
		ssize_t count = read_piece(store, to + done, bytes - done, offset + done);

		if (count <= 0)
			return done ? (ssize_t)done : count;
		done += (size_t)count;
	}
	return (ssize_t)done;
}

static int write_piece(struct store *store, const void __user *from, size_t bytes, size_t offset)
{
	size_t index = offset / PAGE_BYTES;
	uintptr_t frame;
	int error;

	do {
		error = fetch(store, index);
		if (!error)
			error = store_make_page(store, index);
	} while (error == -EAGAIN);
	if (error)
		return error == -ENOMEM ? -ENOSPC : error;
	frame = store->frames[index];
	frame_pin(frame);
	error = copy_from_user(phys_to_virt(frame) + offset % PAGE_BYTES, from, bytes);
	frame_unpin(frame);
	if (!error)
		store->size = MAX(store->size, offset + bytes);
	return error;
}

ssize_t store_write(struct store *store, const void __user *from, size_t bytes, size_t offset)
{
	if (!range_fits(offset, bytes, STORE_MAX_BYTES))
		return -EFBIG;
	if (writes_through(store))
		return cache_write(store->cache, from, bytes, offset);
	for (size_t done = 0, step; done < bytes; done += step) {
		int error;

		step = MIN(bytes - done, PAGE_BYTES - (offset + done) % PAGE_BYTES);
		error = write_piece(store, from + done, step, offset + done);
		if (error)
			return done ? (ssize_t)done : error;
	}
	return (ssize_t)bytes;
}
