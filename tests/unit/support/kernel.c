/*
 * Stands in for the rest of the kernel, as far as kernel/fs, kernel/fbdev and sysfs need it. Every
 * mappable object is a region of the host port, and a store is one with no contents.
 */
#include "kernel/event/epoll.h"
#include "kernel/fs/file.h"
#include "kernel/fs/lock.h"
#include "kernel/fs/poll.h"
#include "kernel/lib/log.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/mm/shmem.h"
#include "kernel/port/region.h"
#include "kernel/proc/failure.h"
#include "kernel/socket/rights.h"
#include "kernel/syscall/compat.h"
#include "kernel/time/time.h"
#include "tests/unit/support/host.h"

const struct file_ops regular_ops, fifo_ops;

void failure_note_listing(const struct inode *dir, int error)
{
}

bool in_compat_syscall(void)
{
	return false;
}

void epoll_forget(struct file *file)
{
}

void poll_wake(struct poll_source *source, unsigned events)
{
}

/* With one thread nothing could end the wait, so every file is non-blocking. */
int poll_wait_for(const struct file *file, uint64_t deadline_ns)
{
	return -EAGAIN;
}

void rights_collect_garbage(void)
{
}

void lock_drop_all(const struct inode *inode, const void *owner)
{
}

int lock_control(int fd, int command, void __user *argument)
{
	host_fail("the host tests have no file locks");
}

void *kmalloc(size_t bytes)
{
	return port_alloc(bytes);
}

void kfree(void *memory)
{
	port_free(memory);
}

size_t memory_total_bytes(void)
{
	return host_memory_limit_bytes;
}

bool memory_can_spare(size_t bytes)
{
	return range_fits(host_live_bytes(), bytes, host_memory_limit_bytes);
}

uint64_t time_wall_ns(void)
{
	return port_now_ns();
}

void log_fatal(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	host_log(format, arguments);
	va_end(arguments);
}

void panic(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	host_log(format, arguments);
	va_end(arguments);
	host_fail("panic: %s", host_last_log());
}

ssize_t copy_string_from_user(char *to, const char __user *from, size_t size)
{
	for (size_t i = 0; i < size; i++) {
		if (copy_from_user(to + i, from + i, 1))
			return -EFAULT;
		if (!to[i])
			return (ssize_t)i;
	}
	return -ENAMETOOLONG;
}

struct vm_object *port_region_object(struct port_region *region)
{
	return (struct vm_object *)region;
}

struct vm_object *vm_object_get(struct vm_object *object)
{
	port_region_get((struct port_region *)object);
	return object;
}

void vm_object_put(struct vm_object *object)
{
	port_region_put((struct port_region *)object);
}

int vm_object_map(struct vm_object *object, size_t bytes, uintptr_t *address)
{
	*address = (uintptr_t)host_map((struct port_region *)object, bytes);
	return 0;
}

uintptr_t vm_object_find(struct vm_object *object, size_t bytes)
{
	return (uintptr_t)host_find_mapping((struct port_region *)object, bytes);
}

struct shmem *shmem_create(const void *origin, size_t size)
{
	return (struct shmem *)port_region_create(NULL, NULL);
}

struct vm_object *shmem_object(struct shmem *shmem)
{
	return (struct vm_object *)shmem;
}
