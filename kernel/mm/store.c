/* Stores: an array of pages, each made when it is first written or mapped. */
#include "kernel/mm/store.h"

#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/frame.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/table.h"
#include "kernel/mm/user.h"

struct store {
	struct vm_object object;
	size_t size;
	const char *origin; /* what a page that was never made holds; zeros beyond it */
	size_t origin_bytes;
	uintptr_t *frames; /* 0 where there is none; all beyond `size` is zeros */
	size_t capacity;
	struct list link;
};

static const char zeros[PAGE_BYTES];
static struct list stores = LIST_INIT(stores);
static size_t used_bytes;

static struct store *store_of(struct vm_object *object)
{
	return container_of(object, struct store, object);
}

static uintptr_t frame_at(const struct store *store, size_t index)
{
	return index < store->capacity ? store->frames[index] : 0;
}

static bool grow_array(struct store *store, size_t index)
{
	size_t capacity = MAX(index + 1, 2 * store->capacity);
	size_t more_bytes = (capacity - store->capacity) * sizeof(*store->frames);
	uintptr_t *frames;

	if (more_bytes > PAGE_BYTES && used_bytes + more_bytes > store_limit_bytes() &&
	    !store->origin)
		return false;
	frames = kmalloc(capacity * sizeof(*frames));
	if (!frames)
		return false;
	memcpy(frames, store->frames, store->capacity * sizeof(*frames));
	kfree(store->frames);
	store->frames = frames;
	store->capacity = capacity;
	used_bytes += more_bytes;
	return true;
}

/* Returns 0, -ENOSPC or -ENOMEM. */
static int make_page(struct store *store, size_t index)
{
	size_t offset = index * PAGE_BYTES;
	size_t known =
		offset < store->origin_bytes ? MIN(store->origin_bytes - offset, PAGE_BYTES) : 0;
	uintptr_t frame;

	if (frame_at(store, index))
		return 0;
	/* A full file system must not keep programs from starting. */
	if (!known && (used_bytes >= store_limit_bytes() || !memory_can_spare(PAGE_BYTES)))
		return -ENOSPC;
	if (index >= store->capacity && !grow_array(store, index))
		return -ENOSPC;
	frame = frame_alloc();
	if (!frame)
		return -ENOMEM;
	if (known)
		memcpy(phys_to_virt(frame), store->origin + offset, known);
	memset(phys_to_virt(frame) + known, 0, PAGE_BYTES - known);
	store->frames[index] = frame;
	used_bytes += PAGE_BYTES;
	return 0;
}

static void drop_pages(struct store *store, size_t first)
{
	vm_object_truncate(&store->object, first);
	for (size_t index = first; index < store->capacity; index++) {
		if (store->frames[index]) {
			frame_put(store->frames[index]);
			store->frames[index] = 0;
			used_bytes -= PAGE_BYTES;
		}
	}
	if (!first) {
		used_bytes -= store->capacity * sizeof(*store->frames);
		kfree(store->frames);
		store->frames = NULL;
		store->capacity = 0;
	}
}

static int object_page(struct vm_object *object, size_t index, uint64_t *entry)
{
	struct store *store = store_of(object);
	int error =
		index < DIV_ROUND_UP(store->size, PAGE_BYTES) ? make_page(store, index) : -ENXIO;

	*entry = frame_at(store, index) | PTE_COUNTED;
	return error == -ENOSPC ? -ENXIO : error;
}

static void object_release(struct vm_object *object)
{
	struct store *store = store_of(object);

	drop_pages(store, 0);
	list_remove(&store->link);
	kfree(store);
}

struct store *store_create(const void *origin, size_t size)
{
	static const struct vm_object_ops ops = { .page = object_page, .release = object_release };
	struct store *store = size <= STORE_MAX_BYTES ? kmalloc(sizeof(*store)) : NULL;

	if (!store)
		return NULL;
	vm_object_init(&store->object, &ops);
	store->size = size;
	store->origin = origin;
	store->origin_bytes = origin ? size : 0;
	list_append(&stores, &store->link);
	return store;
}

struct vm_object *store_object(struct store *store)
{
	return &store->object;
}

size_t store_size(const struct store *store)
{
	return store->size;
}

int store_resize(struct store *store, size_t size)
{
	size_t end = MIN(size, store->size);
	uintptr_t last = frame_at(store, end / PAGE_BYTES);

	if (size > STORE_MAX_BYTES)
		return -EFBIG;
	if (last)
		memset(phys_to_virt(last) + end % PAGE_BYTES, 0, PAGE_BYTES - end % PAGE_BYTES);
	if (size < store->size)
		drop_pages(store, DIV_ROUND_UP(size, PAGE_BYTES));
	store->origin_bytes = MIN(store->origin_bytes, size);
	store->size = size;
	return 0;
}

/* The bytes at an offset. Cuts *bytes to as many as follow there, which is 0 at the end. */
static const void *piece_at(const struct store *store, size_t offset, size_t *bytes)
{
	uintptr_t frame = frame_at(store, offset / PAGE_BYTES);
	size_t limit = offset < store->size ? store->size - offset : 0;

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
	for (size_t done = 0;;) {
		size_t step = bytes - done;
		const void *piece = piece_at(store, offset + done, &step);

		if (!step)
			return done;
		memcpy(to + done, piece, step);
		done += step;
	}
}

ssize_t store_read(struct store *store, void __user *to, size_t bytes, size_t offset)
{
	for (size_t done = 0;;) {
		size_t step = bytes - done;
		const void *piece = piece_at(store, offset + done, &step);
		uintptr_t frame = frame_at(store, (offset + done) / PAGE_BYTES);
		int error;

		if (!step)
			return (ssize_t)done;
		if (frame)
			frame_pin(frame);
		error = copy_to_user(to + done, piece, step);
		if (frame)
			frame_unpin(frame);
		if (error)
			return done ? (ssize_t)done : error;
		done += step;
	}
}

static int write_piece(struct store *store, const void __user *from, size_t bytes, size_t offset)
{
	uintptr_t frame;
	int error;

	if (make_page(store, offset / PAGE_BYTES))
		return -ENOSPC;
	frame = store->frames[offset / PAGE_BYTES];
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
	for (size_t done = 0, step; done < bytes; done += step) {
		int error;

		step = MIN(bytes - done, PAGE_BYTES - (offset + done) % PAGE_BYTES);
		error = write_piece(store, from + done, step, offset + done);
		if (error)
			return done ? (ssize_t)done : error;
	}
	return (ssize_t)bytes;
}

size_t store_used_bytes(void)
{
	return used_bytes;
}

size_t store_limit_bytes(void)
{
	return memory_total_bytes() / 2;
}

void stores_follow_frames(void)
{
	list_for_each(store, &stores, struct store, link)
		for (size_t index = 0; index < store->capacity; index++)
			store->frames[index] = frame_follow(store->frames[index]);
}
