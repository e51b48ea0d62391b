/* The file methods of /dev/fbN. This is the one file here that depends on Gauley's kernel. */
#include "kernel/fbdev/private.h"
#include "kernel/fs/kernfs.h"
#include "kernel/port/region.h"
#include "kernel/syscall/compat.h"

#define NAME_BYTES 16

int fbdev_offer_mapping(struct display_buffer *buffer, uint64_t offset, uint64_t bytes,
			struct vm_object **object)
{
	return dma_buf_mmap(buffer, offset, bytes, object);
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

	return fbdev_read(display, display_default_buffer(display), to, bytes, offset);
}

static ssize_t write_device(struct file *file, const void __user *from, size_t bytes,
			    uint64_t offset)
{
	struct display *display = display_of_file(file);

	return fbdev_write(display, display_default_buffer(display), from, bytes, offset);
}

static uint64_t device_size(struct file *file)
{
	return display_default_state(display_of_file(file))->bytes;
}

struct compat_fb_fix_screeninfo {
	char id[16];
	uint32_t smem_start, smem_len, type, type_aux, visual;
	uint16_t xpanstep, ypanstep, ywrapstep;
	uint32_t line_length, mmio_start, mmio_len, accel;
	uint16_t capabilities, padding[2];
};

COMPAT_LAYOUT(fix_layout, fb_fix_screeninfo, compat_fb_fix_screeninfo, FIELD(id), FIELD(smem_start),
	      FIELD(smem_len), FIELD(type), FIELD(type_aux), FIELD(visual), FIELD(xpanstep),
	      FIELD(ypanstep), FIELD(ywrapstep), FIELD(line_length), FIELD(mmio_start),
	      FIELD(mmio_len), FIELD(accel), FIELD(capabilities))

struct compat_fb_cmap {
	uint32_t start, len, red, green, blue, transp;
};

COMPAT_LAYOUT(cmap_layout, fb_cmap, compat_fb_cmap, FIELD(start), FIELD(len), FIELD(red),
	      FIELD(green), FIELD(blue), FIELD(transp))

struct compat_aicfb_screeninfo {
	uint32_t format, bits_per_pixel, stride, width, height, framebuffer, smem_len;
};

COMPAT_LAYOUT(screen_layout, aicfb_screeninfo, compat_aicfb_screeninfo, FIELD(format),
	      FIELD(bits_per_pixel), FIELD(stride), FIELD(width), FIELD(height), FIELD(framebuffer),
	      FIELD(smem_len))

/* The ioctls whose argument has another layout in a 32-bit program. */
static const struct compat_ioctl {
	uint32_t cmd;
	bool is_written;
	const struct compat_layout *(*layout)(void);
} compat_ioctls[] = {
	{ FBIOGET_FSCREENINFO, true, fix_layout },
	{ FBIOGETCMAP, false, cmap_layout },
	{ FBIOPUTCMAP, false, cmap_layout },
	{ AICFB_GET_SCREENINFO, true, screen_layout },
};

static long run_compat_ioctl(struct file *file, const struct compat_ioctl *ioctl,
			     void __user *pointer)
{
	union argument argument;
	int error = struct_from_user(&argument, pointer, ioctl->layout());

	/* Fail before the ioctl has any effect, if the argument is not writable. */
	if (!error && ioctl->is_written)
		error = struct_to_user(pointer, &argument, ioctl->layout());
	if (!error)
		error = fbdev_handle_ioctl(file->private, ioctl->cmd, &argument);
	if (!error && ioctl->is_written)
		error = struct_to_user(pointer, &argument, ioctl->layout());
	return error;
}

static long device_ioctl(struct file *file, uint32_t cmd, void __user *argument)
{
	size_t count = HAS_COMPAT && in_compat_syscall() ? ARRAY_SIZE(compat_ioctls) : 0;

	for (const struct compat_ioctl *ioctl = compat_ioctls; ioctl < compat_ioctls + count;
	     ioctl++)
		if (ioctl_matches(cmd, ioctl->cmd, ioctl->layout()))
			return run_compat_ioctl(file, ioctl, argument);
	return fbdev_request(file->private, cmd, argument);
}

static int sync_device(struct file *file)
{
	return display_buffer_sync(display_default_buffer(display_of_file(file)));
}

static int map_device(struct file *file, uint64_t offset, uint64_t bytes, struct vm_object **object)
{
	struct display *display = display_of_file(file);

	return fbdev_mmap(display, display_default_buffer(display), offset, bytes, object);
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
	unsigned int number = display_device(display)->number;
	char name[NAME_BYTES];

	if (!fbdev)
		return NULL;
	fbdev->display = display;
	snprintf(name, sizeof(name), "fb%u", number);
	if (dev_register(name, FBDEV_MAJOR, number, &device_ops, fbdev)) {
		fbdev_destroy(fbdev);
		return NULL;
	}
	return fbdev;
}
