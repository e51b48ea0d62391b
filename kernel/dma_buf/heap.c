/* /dev/dma_heap, where programs allocate dma-bufs. Its three heaps all give ordinary RAM. */
#include "kernel/dma_buf/dma_buf.h"
#include "kernel/fs/file.h"
#include "kernel/mm/user.h"
#include "uapi/aicfb.h"

#define DMA_HEAP_MAJOR 248

static long heap_ioctl(struct file *file, uint32_t cmd, void __user *argument)
{
	struct dma_heap_allocation_data data;
	struct display_buffer *buffer;
	int error, fd;

	if (cmd != DMA_HEAP_IOCTL_ALLOC)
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
