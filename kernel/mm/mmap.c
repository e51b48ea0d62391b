/* The system calls that change an address space: mmap, munmap, mprotect, mremap, brk and others. */
#include "kernel/fs/file.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/address_space.h"
#include "kernel/mm/page.h"
#include "kernel/mm/page_table.h"
#include "kernel/mm/shmem.h"
#include "kernel/mm/user.h"
#include "kernel/proc/wait.h"
#include "kernel/syscall/syscall.h"

#define MAP_SHARED 0x1
#define MAP_TYPE 0x3 /* 1 and 3 are shared, 2 is private */
#define MAP_FIXED 0x10
#define MAP_ANONYMOUS 0x20
#define MAP_32BIT 0x40
#define MAP_NORESERVE 0x4000
#define MAP_FIXED_NOREPLACE 0x100000

#define MREMAP_MAYMOVE 1
#define PROT_GROWSDOWN 0x01000000
#define MCL_ALL 7

#define MADV_DONTNEED 4
/*
 * A bit for each advice that can be ignored: those about read-ahead, lazy freeing, omitting pages
 * at fork, merging, huge pages, core dumps and page ageing.
 */
#define MADV_HINTS 0x33fd0fUL

#define MS_ASYNC 1
#define MS_INVALIDATE 2
#define MS_SYNC 4

/* Returns the page-aligned end of a range, or 0 if it is unaligned or not in user space. */
static uintptr_t range_end(uintptr_t start, size_t bytes)
{
	if (start % PAGE_BYTES || !range_fits(start, bytes, active_mm->abi->user_end))
		return 0;
	return start + ROUND_UP(bytes, PAGE_BYTES);
}

/* Memory is overcommitted, but a single mapping that is larger than all memory is refused. */
static bool could_never_fit(const struct vma_backing *backing, size_t bytes)
{
	return !backing->object && (backing->protection & PROT_WRITE) &&
	       bytes > memory_total_bytes();
}

/* Stores a reference to the file's VM object in the backing, if the file has one. */
static int back_with_file(struct vma_backing *backing, struct file *file, uint64_t offset,
			  size_t bytes)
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
		backing->first_index = file->ops->offset_selects_object ? 0 : offset / PAGE_BYTES;
		backing->inode = file->inode;
	}
	return error;
}

static int back_with_shmem(struct vma_backing *backing, size_t bytes)
{
	struct shmem *shmem = shmem_create(NULL, bytes);

	if (!shmem)
		return -ENOMEM;
	backing->object = shmem_object(shmem);
	return 0;
}

static long place_mapping(uintptr_t start, size_t bytes, int flags,
			  const struct vma_backing *backing)
{
	bool fixed = flags & (MAP_FIXED | MAP_FIXED_NOREPLACE);
	int error;

	if (fixed && (start < active_mm->abi->user_start || !range_end(start, bytes)))
		return -EINVAL;
	if ((flags & MAP_FIXED_NOREPLACE) && !mm_is_free(active_mm, start, start + bytes))
		return -EEXIST;
	if (could_never_fit(backing, bytes) && !(flags & MAP_NORESERVE))
		return -ENOMEM;
	if (!fixed && (flags & MAP_32BIT)) {
		start = mm_find_gap(active_mm, bytes, 2 * GIB);
		fixed = true;
	}
	if (fixed && !start)
		return -ENOMEM;
	start = ROUND_DOWN(start, PAGE_BYTES);
	error = fixed ? mm_map(active_mm, start, start + bytes, backing)
		      : mm_map_anywhere(active_mm, &start, bytes, backing);
	return error ? error : (long)start;
}

SYSCALL(mmap, uintptr_t start, size_t bytes, unsigned protection, int flags, int fd,
	uint64_t offset)
{
	struct vma_backing backing = { .protection = protection & PROT_ALL,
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
		result = back_with_shmem(&backing, bytes);
	if (!result)
		result = place_mapping(start, bytes, flags, &backing);
	if (backing.object)
		vm_object_put(backing.object);
	if (file)
		file_put(file);
	return result;
}

SYSCALL(munmap, uintptr_t start, size_t bytes)
{
	uintptr_t end = range_end(start, bytes);

	return end > start ? mm_unmap(active_mm, start, end) : -EINVAL;
}

SYSCALL(mprotect, uintptr_t start, size_t bytes, unsigned protection)
{
	const struct vma *vma = mm_find_vma(active_mm, start);
	uintptr_t end = range_end(start, bytes);

	if (start % PAGE_BYTES || (protection & ~(PROT_ALL | PROT_GROWSDOWN)))
		return -EINVAL;
	if (!bytes)
		return 0;
	/* This is how the dynamic linker makes the whole stack executable. */
	if ((protection & PROT_GROWSDOWN) && vma)
		start = MIN(start, vma->start);
	return end ? mm_protect(active_mm, start, end, protection & PROT_ALL) : -ENOMEM;
}

static long move_mapping(uintptr_t start, uintptr_t end, size_t bytes,
			 const struct vma_backing *backing)
{
	uintptr_t to = mm_find_gap(active_mm, bytes, active_mm->abi->mmap_end);

	if (!to || mm_map(active_mm, to, to + bytes, backing))
		return -ENOMEM;
	if (vma_share_pages(mm_find_vma(active_mm, start), start, end, active_mm, to) ||
	    mm_unmap(active_mm, start, end)) {
		mm_unmap(active_mm, to, to + bytes);
		return -ENOMEM;
	}
	return (long)to;
}

SYSCALL(mremap, uintptr_t start, size_t old_bytes, size_t bytes, int flags)
{
	uintptr_t end = range_end(start, old_bytes), new_end = range_end(start, bytes);
	struct vma *vma = mm_find_vma(active_mm, start);
	struct vma_backing backing;

	bytes = range_end(0, bytes);
	if (end <= start || !bytes || (flags & ~MREMAP_MAYMOVE))
		return -EINVAL;
	if (!vma || vma->start > start || vma->end < end)
		return -EFAULT;
	if (bytes <= end - start)
		return bytes < end - start && mm_unmap(active_mm, new_end, end) ? -ENOMEM
										: (long)start;
	if (vma->backing.object && vma->backing.object->ops->dont_expand)
		return -EFAULT;
	if (could_never_fit(&vma->backing, bytes))
		return -ENOMEM;
	if (new_end && mm_is_free(active_mm, end, new_end)) {
		backing = vma_backing_from(vma, end);
		return mm_map(active_mm, end, new_end, &backing) ? -ENOMEM : (long)start;
	}
	backing = vma_backing_from(vma, start);
	return flags & MREMAP_MAYMOVE ? move_mapping(start, end, bytes, &backing) : -ENOMEM;
}

SYSCALL(brk, uintptr_t wanted)
{
	static const struct vma_backing heap = { .protection = PROT_READ | PROT_WRITE };
	struct mm *mm = active_mm;
	uintptr_t old_end = range_end(0, mm->heap_end), end = range_end(0, wanted);
	bool refused = wanted < mm->heap_start || !end;

	if (!refused && end > old_end)
		refused = !mm_is_free(mm, old_end, end) || could_never_fit(&heap, end - old_end) ||
			  mm_map(mm, old_end, end, &heap);
	else if (!refused && end < old_end)
		refused = mm_unmap(mm, end, old_end);
	if (!refused)
		mm->heap_end = wanted;
	return (long)mm->heap_end;
}

/* Calls `visit`, which may sleep, for each VMA in a range. Returns -ENOMEM at an unmapped gap. */
static long for_each_vma(uintptr_t start, size_t bytes,
			 int (*visit)(struct vma *vma, uintptr_t start, uintptr_t end))
{
	uintptr_t end = range_end(start, bytes);

	if (start % PAGE_BYTES)
		return -EINVAL;
	if (bytes && !end)
		return -ENOMEM;
	while (start < end) {
		struct vma *vma = mm_find_vma(active_mm, start);
		uintptr_t next;
		int error;

		if (!vma || vma->start > start)
			return -ENOMEM;
		next = MIN(vma->end, end);
		error = visit ? visit(vma, start, next) : 0;
		if (error)
			return error;
		start = next;
	}
	return 0;
}

static int discard_pages(struct vma *vma, uintptr_t start, uintptr_t end)
{
	vma_drop_pages(vma, start, end, false);
	return 0;
}

/* Other advice would change what the program sees. It is refused, so that nobody relies on it. */
SYSCALL(madvise, uintptr_t start, size_t bytes, unsigned advice)
{
	if (advice != MADV_DONTNEED && (advice >= 64 || !(MADV_HINTS & BIT(advice))))
		return -EINVAL;
	return for_each_vma(start, bytes, advice == MADV_DONTNEED ? discard_pages : NULL);
}

static int sync_vma(struct vma *vma, uintptr_t start, uintptr_t end)
{
	struct vm_object *object = vma->backing.object;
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
	return for_each_vma(start, bytes, sync_vma);
}

/* There is no swap, so locking only has to check that the range is mapped. */
SYSCALL(mlock, uintptr_t start, size_t bytes)
{
	return for_each_vma(ROUND_DOWN(start, PAGE_BYTES), bytes, NULL);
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

/* A page counts as resident if it is in this program's page tables. */
SYSCALL(mincore, uintptr_t start, size_t bytes, uint8_t __user *out)
{
	long error = for_each_vma(start, bytes, NULL);

	for (size_t done = 0; done < bytes && !error; done += PAGE_BYTES) {
		uintptr_t page = start + done;
		uint8_t present =
			page_table_next(active_mm->root, &page, page + PAGE_BYTES) != NULL;

		error = copy_to_user(out++, &present, 1);
		if (done % TABLE_SPAN == 0)
			cond_resched();
	}
	return error;
}
