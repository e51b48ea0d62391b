/* The system calls that shape an address space. */
#include "kernel/fs/file.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/page.h"
#include "kernel/mm/space.h"
#include "kernel/mm/store.h"
#include "kernel/mm/table.h"
#include "kernel/mm/user.h"
#include "kernel/proc/wait.h"
#include "kernel/syscall/syscall.h"

#define MAP_SHARED 0x1
#define MAP_TYPE 0x3 /* 2 is private, and 3 is shared too */
#define MAP_FIXED 0x10
#define MAP_ANONYMOUS 0x20
#define MAP_32BIT 0x40
#define MAP_NORESERVE 0x4000
#define MAP_FIXED_NOREPLACE 0x100000

#define MREMAP_MAYMOVE 1
#define PROT_GROWSDOWN 0x01000000
#define MCL_ALL 7

#define MADV_DONTNEED 4
/* Those about read-ahead, freeing, fork's leaving out, merging, huge pages, cores and ageing. */
#define MADV_HINTS 0x33fd0fUL

#define MS_ASYNC 1
#define MS_INVALIDATE 2
#define MS_SYNC 4

/* The end of the pages that a call names, or 0 if they are not a program's. */
static uintptr_t range_end(uintptr_t start, size_t bytes)
{
	if (start % PAGE_BYTES || !range_fits(start, bytes, USER_END))
		return 0;
	return start + ROUND_UP(bytes, PAGE_BYTES);
}

/* Memory is overcommitted, but not so far that one request could never be met. */
static bool could_never_fit(const struct backing *backing, size_t bytes)
{
	return !backing->object && (backing->protection & PROT_WRITE) &&
	       bytes > memory_total_bytes();
}

/* Gives the backing a reference to the file's object, if the file has one. */
static int back_with_file(struct backing *backing, struct file *file, uint64_t offset, size_t bytes)
{
	int error;

	backing->never_writable = backing->shared && (file->flags & O_ACCMODE) == O_RDONLY;
	if ((file->flags & O_ACCMODE) == O_WRONLY ||
	    (backing->never_writable && (backing->protection & PROT_WRITE)))
		return -EACCES;
	if (!file->ops->mmap)
		return -ENODEV;
	if (!range_fits(offset, bytes, INT64_MAX))
		return -EOVERFLOW;
	error = file->ops->mmap(file, offset, bytes, &backing->object);
	if (!error && backing->object) {
		backing->first_index = offset / PAGE_BYTES;
		backing->inode = file->inode;
	}
	return error;
}

static int back_with_store(struct backing *backing, size_t bytes)
{
	struct store *store = store_create(NULL, bytes);

	if (!store)
		return -ENOMEM;
	backing->object = store_object(store);
	return 0;
}

static long place(uintptr_t start, size_t bytes, int flags, const struct backing *backing)
{
	bool fixed = flags & (MAP_FIXED | MAP_FIXED_NOREPLACE);
	int error;

	if (fixed && (start < USER_START || !range_end(start, bytes)))
		return -EINVAL;
	if ((flags & MAP_FIXED_NOREPLACE) && !space_is_free(active_space, start, start + bytes))
		return -EEXIST;
	if (could_never_fit(backing, bytes) && !(flags & MAP_NORESERVE))
		return -ENOMEM;
	if (!fixed && (flags & MAP_32BIT)) {
		start = space_find_room(active_space, bytes, 2 * GIB);
		fixed = true;
	}
	if (fixed && !start)
		return -ENOMEM;
	start = ROUND_DOWN(start, PAGE_BYTES);
	error = fixed ? space_map(active_space, start, start + bytes, backing)
		      : space_map_anywhere(active_space, &start, bytes, backing);
	return error ? error : (long)start;
}

SYSCALL(mmap, uintptr_t start, size_t bytes, unsigned protection, int flags, int fd,
	uint64_t offset)
{
	struct backing backing = { .protection = protection & PROT_ALL,
				   .shared = flags & MAP_SHARED };
	struct file *file = NULL;
	long result = 0;

	if (!bytes || offset % PAGE_BYTES || !(flags & MAP_TYPE))
		return -EINVAL;
	bytes = range_end(0, bytes);
	if (!bytes)
		return -ENOMEM;
	if (!(flags & MAP_ANONYMOUS)) {
		file = fd_get(fd);
		result = file ? back_with_file(&backing, file, offset, bytes) : -EBADF;
	}
	if (!result && !backing.object && backing.shared)
		result = back_with_store(&backing, bytes);
	if (!result)
		result = place(start, bytes, flags, &backing);
	if (backing.object)
		vm_object_put(backing.object);
	if (file)
		file_put(file);
	return result;
}

SYSCALL(munmap, uintptr_t start, size_t bytes)
{
	uintptr_t end = range_end(start, bytes);

	return end > start ? space_unmap(active_space, start, end) : -EINVAL;
}

SYSCALL(mprotect, uintptr_t start, size_t bytes, unsigned protection)
{
	const struct area *area = space_area_from(active_space, start);
	uintptr_t end = range_end(start, bytes);

	if (start % PAGE_BYTES || (protection & ~(PROT_ALL | PROT_GROWSDOWN)))
		return -EINVAL;
	if (!bytes)
		return 0;
	/* This is how the dynamic linker makes the whole stack executable. */
	if ((protection & PROT_GROWSDOWN) && area)
		start = MIN(start, area->start);
	return end ? space_protect(active_space, start, end, protection & PROT_ALL) : -ENOMEM;
}

static long move(uintptr_t start, uintptr_t end, size_t bytes, const struct backing *backing)
{
	uintptr_t to = space_find_room(active_space, bytes, MMAP_END);

	if (!to || space_map(active_space, to, to + bytes, backing))
		return -ENOMEM;
	if (area_share_pages(space_area_from(active_space, start), start, end, active_space, to) ||
	    space_unmap(active_space, start, end)) {
		space_unmap(active_space, to, to + bytes);
		return -ENOMEM;
	}
	return (long)to;
}

SYSCALL(mremap, uintptr_t start, size_t old_bytes, size_t bytes, int flags)
{
	uintptr_t end = range_end(start, old_bytes), new_end = range_end(start, bytes);
	struct area *area = space_area_from(active_space, start);
	struct backing backing;

	bytes = range_end(0, bytes);
	if (end <= start || !bytes || (flags & ~MREMAP_MAYMOVE))
		return -EINVAL;
	if (!area || area->start > start || area->end < end)
		return -EFAULT;
	if (bytes <= end - start)
		return bytes < end - start && space_unmap(active_space, new_end, end) ? -ENOMEM
										      : (long)start;
	/* A display's mapping was checked against its size when it was made. */
	if (area->backing.object && area->backing.object->ops->mapped)
		return -EFAULT;
	if (could_never_fit(&area->backing, bytes))
		return -ENOMEM;
	if (new_end && space_is_free(active_space, end, new_end)) {
		backing = area_backing_from(area, end);
		return space_map(active_space, end, new_end, &backing) ? -ENOMEM : (long)start;
	}
	backing = area_backing_from(area, start);
	return flags & MREMAP_MAYMOVE ? move(start, end, bytes, &backing) : -ENOMEM;
}

SYSCALL(brk, uintptr_t wanted)
{
	static const struct backing heap = { .protection = PROT_READ | PROT_WRITE };
	struct address_space *space = active_space;
	uintptr_t old_end = range_end(0, space->heap_end), end = range_end(0, wanted);
	bool refused = wanted < space->heap_start || !end;

	if (!refused && end > old_end)
		refused = !space_is_free(space, old_end, end) ||
			  could_never_fit(&heap, end - old_end) ||
			  space_map(space, old_end, end, &heap);
	else if (!refused && end < old_end)
		refused = space_unmap(space, end, old_end);
	if (!refused)
		space->heap_end = wanted;
	return (long)space->heap_end;
}

/* Visits each area in a range, which may sleep. Returns -ENOMEM at a hole. */
static long for_each_area(uintptr_t start, size_t bytes,
			  int (*visit)(struct area *area, uintptr_t start, uintptr_t end))
{
	uintptr_t end = range_end(start, bytes);

	if (start % PAGE_BYTES)
		return -EINVAL;
	if (bytes && !end)
		return -ENOMEM;
	while (start < end) {
		struct area *area = space_area_from(active_space, start);
		uintptr_t next;
		int error;

		if (!area || area->start > start)
			return -ENOMEM;
		next = MIN(area->end, end);
		error = visit ? visit(area, start, next) : 0;
		if (error)
			return error;
		start = next;
	}
	return 0;
}

static int forget(struct area *area, uintptr_t start, uintptr_t end)
{
	area_drop_pages(area, start, end, false);
	return 0;
}

/* Advice that would change what a program sees is refused, so that it does not rely on it. */
SYSCALL(madvise, uintptr_t start, size_t bytes, unsigned advice)
{
	if (advice != MADV_DONTNEED && (advice >= 64 || !(MADV_HINTS & BIT(advice))))
		return -EINVAL;
	return for_each_area(start, bytes, advice == MADV_DONTNEED ? forget : NULL);
}

static int synchronise(struct area *area, uintptr_t start, uintptr_t end)
{
	struct vm_object *object = area->backing.object;
	int error;

	if (!object || !object->ops->sync)
		return 0;
	error = object->ops->sync(vm_object_get(object));
	vm_object_put(object);
	return error;
}

SYSCALL(msync, uintptr_t start, size_t bytes, int flags)
{
	if ((flags & ~(MS_ASYNC | MS_INVALIDATE | MS_SYNC)) ||
	    ((flags & MS_ASYNC) && (flags & MS_SYNC)))
		return -EINVAL;
	return for_each_area(start, bytes, synchronise);
}

/* Nothing is ever swapped out, so all that is mapped is as good as locked. */
SYSCALL(mlock, uintptr_t start, size_t bytes)
{
	return for_each_area(ROUND_DOWN(start, PAGE_BYTES), bytes, NULL);
}

SYSCALL(munlock, uintptr_t start, size_t bytes)
{
	return sys_mlock(start, bytes);
}

SYSCALL(mlockall, int flags)
{
	return !flags || (flags & ~MCL_ALL) ? -EINVAL : 0;
}

SYSCALL(munlockall, void)
{
	return 0;
}

/* A page counts as in memory once this program has touched it. */
SYSCALL(mincore, uintptr_t start, size_t bytes, uint8_t __user *out)
{
	long error = for_each_area(start, bytes, NULL);

	for (size_t done = 0; done < bytes && !error; done += PAGE_BYTES) {
		uintptr_t page = start + done;
		uint8_t present = table_next(active_space->root, &page, page + PAGE_BYTES) != NULL;

		error = copy_to_user(out++, &present, 1);
		if (done % TABLE_SPAN == 0)
			sched_pause();
	}
	return error;
}
