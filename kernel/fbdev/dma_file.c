/* /dev/dma_heap, and the descriptors that stand for buffers. */
#include "kernel/fbdev/private.h"
#include "kernel/fs/file.h"

#define DMA_HEAP_MAJOR 248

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

static long buffer_ioctl(struct file *file, uint32_t request, void __user *argument)
{
	struct dma_buf_sync sync;

	if (request != DMA_BUF_IOCTL_SYNC)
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
	return fbdev_offer_mapping(file->context, offset, bytes, object);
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
	struct file *file = file_create(&buffer_ops, buffer, flags & O_ACCMODE);
	int fd;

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

static long heap_ioctl(struct file *file, uint32_t request, void __user *argument)
{
	struct dma_heap_allocation_data data;
	struct display_buffer *buffer;
	int error, fd;

	if (request != DMA_HEAP_IOCTL_ALLOC)
		return -ENOTTY;
	if (copy_from_user(&data, argument, sizeof(data)))
		return -EFAULT;
	if (data.fd || data.heap_flags || (data.fd_flags & ~(uint32_t)(O_ACCMODE | O_CLOEXEC)) ||
	    (data.fd_flags & O_ACCMODE) == O_ACCMODE)
		return -EINVAL;
	error = dma_buf_create(data.len, &buffer);
	if (error)
		return error;
	fd = dma_file_install(buffer, data.fd_flags);
	display_buffer_put(buffer);
	if (fd < 0)
		return fd;
	data.fd = (uint32_t)fd;
	error = copy_to_user(argument, &data, sizeof(data));
	if (error)
		fd_close(fd);
	return error;
}

int dma_heap_register(void)
{
	static const char *const paths[] = { "dma_heap/system", "dma_heap/reserved",
					     "dma_heap/mpp" };
	static const struct file_ops heap_ops = { .ioctl = heap_ioctl };
	int error = 0;

	for (unsigned int i = 0; i < ARRAY_SIZE(paths) && !error; i++)
		error = dev_register(paths[i], DMA_HEAP_MAJOR, i, &heap_ops, NULL);
	return error;
}
