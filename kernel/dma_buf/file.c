/* The file behind a dma-buf descriptor. */
#include "kernel/fs/file.h"

#include "kernel/dma_buf/dma_buf.h"
#include "kernel/mm/user.h"
#include "kernel/port/region.h"
#include "uapi/aicfb.h"

int dma_buf_mmap(struct display_buffer *buffer, uint64_t offset, uint64_t bytes,
		 struct vm_object **object)
{
	if (!range_fits(offset, bytes, ROUND_UP(buffer->bytes, PAGE_BYTES)))
		return -EINVAL;
	*object = vm_object_get(port_region_object(buffer->region));
	return 0;
}

static void release_buffer(struct file *file)
{
	display_buffer_put(file->context);
}

static uint64_t buffer_size(struct file *file)
{
	return ((struct display_buffer *)file->context)->bytes;
}

static int sync_buffer(struct file *file)
{
	return display_buffer_sync(file->context);
}

static long buffer_ioctl(struct file *file, uint32_t cmd, void __user *argument)
{
	struct dma_buf_sync sync;

	if (cmd != DMA_BUF_IOCTL_SYNC)
		return -ENOTTY;
	if (copy_from_user(&sync, argument, sizeof(sync)))
		return -EFAULT;
	if ((sync.flags & ~(uint64_t)DMA_BUF_SYNC_VALID_FLAGS_MASK) ||
	    !(sync.flags & DMA_BUF_SYNC_RW))
		return -EINVAL;
	return (sync.flags & DMA_BUF_SYNC_END) && (sync.flags & DMA_BUF_SYNC_WRITE)
		       ? sync_buffer(file)
		       : 0;
}

static int map_buffer(struct file *file, uint64_t offset, uint64_t bytes, struct vm_object **object)
{
	return dma_buf_mmap(file->context, offset, bytes, object);
}

static const struct file_ops buffer_ops = {
	.release = release_buffer,
	.size = buffer_size,
	.ioctl = buffer_ioctl,
	.fsync = sync_buffer,
	.mmap = map_buffer,
};

int dma_file_install(struct display_buffer *buffer, unsigned int flags)
{
	int error = display_buffer_pin(buffer), fd;
	struct file *file;

	if (error)
		return error;
	file = file_create(&buffer_ops, buffer, flags & O_ACCMODE);
	if (!file)
		return -ENOMEM;
	display_buffer_get(buffer);
	fd = fd_install(file, flags & O_CLOEXEC);
	file_put(file);
	return fd;
}

int dma_file_buffer(int fd, struct display_buffer **buffer)
{
	struct file *file = fd_get(fd);

	if (!file)
		return -EBADF;
	*buffer = file->ops == &buffer_ops ? file->context : NULL;
	display_buffer_get(*buffer);
	file_put(file);
	return *buffer ? 0 : -EINVAL;
}
