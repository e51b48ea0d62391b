/* /dev/fbN as a file of this kernel. */
#include "kernel/fbdev/private.h"
#include "kernel/fs/kernfs.h"
#include "kernel/port/region.h"

#define FBDEV_MAJOR 29
#define NAME_BYTES 16

int fbdev_offer_mapping(struct display_buffer *buffer, uint64_t offset, uint64_t bytes,
			struct vm_object **object)
{
	if (!range_fits(offset, bytes, ROUND_UP(buffer->bytes, PAGE_BYTES)))
		return -EINVAL;
	*object = vm_object_get(port_region_object(buffer->region));
	return 0;
}

int fbdev_map_for_caller(struct display_buffer *buffer, size_t bytes, uintptr_t *address)
{
	struct vm_object *object = port_region_object(buffer->region);

	*address = vm_object_find(object, bytes);
	return *address ? 0 : vm_object_map(object, bytes, address);
}

static struct display *display_of_file(const struct file *file)
{
	return ((struct fbdev *)file->context)->display;
}

static int open_device(struct file *file)
{
	struct fbdev_file *open = port_alloc(sizeof(*open));

	if (!open)
		return -ENOMEM;
	open->fbdev = file->context;
	open->writable = (file->flags & O_ACCMODE) != O_RDONLY;
	list_init(&open->added);
	file->private = open;
	return 0;
}

static void release_device(struct file *file)
{
	aicfb_release(file->private);
	port_free(file->private);
}

static ssize_t read_device(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	struct display *display = display_of_file(file);

	return fbdev_read(display, display->buffer, to, bytes, offset);
}

static ssize_t write_device(struct file *file, const void __user *from, size_t bytes,
			    uint64_t offset)
{
	struct display *display = display_of_file(file);

	return fbdev_write(display, display->buffer, from, bytes, offset);
}

static uint64_t device_size(struct file *file)
{
	return display_of_file(file)->current->plan.bytes[PICTURE];
}

static long device_ioctl(struct file *file, uint32_t request, void __user *argument)
{
	return fbdev_request(file->private, request, argument);
}

static int sync_device(struct file *file)
{
	return display_buffer_sync(display_of_file(file)->buffer);
}

static int map_device(struct file *file, uint64_t offset, uint64_t bytes, struct vm_object **object)
{
	struct display *display = display_of_file(file);

	return fbdev_mmap(display, display->buffer, offset, bytes, object);
}

static const struct file_ops device_ops = {
	.open = open_device,
	.release = release_device,
	.read = read_device,
	.write = write_device,
	.size = device_size,
	.ioctl = device_ioctl,
	.fsync = sync_device,
	.mmap = map_device,
};

struct fbdev *fbdev_create(struct display *display)
{
	struct fbdev *fbdev = port_alloc(sizeof(*fbdev));
	char name[NAME_BYTES];

	if (!fbdev)
		return NULL;
	fbdev->display = display;
	fbdev->var_commits = display->commits - 1;
	snprintf(name, sizeof(name), "fb%u", display->fb->number);
	if (dev_register(name, FBDEV_MAJOR, display->fb->number, &device_ops, fbdev)) {
		port_free(fbdev);
		return NULL;
	}
	return fbdev;
}
