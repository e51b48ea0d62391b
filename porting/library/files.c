/* The library's open files: those of sysfs/fb_file.h, /dev/fbN and /dev/dri/cardN. */
#include "kernel/drm/drm.h"
#include "kernel/fbdev/private.h"
#include "kernel/lib/parse.h"
#include "porting/library/library.h"
#include "sysfs/fb_file.h"

struct gauley_file {
	struct fb_file file;
	struct fbdev_file device; /* for ioctls; its `fbdev` is NULL unless this is /dev/fbN */
	struct drm_file *card;	  /* if this is set, the fields above are unused */
	uint64_t position;
};

/* Programs poll for events by reading. */
static void wake_nobody(void *context)
{
}

static int open_card(uint64_t number, struct gauley_file *file)
{
	static struct drm_card *cards[FB_DEV_LIMIT];

	if (!cards[number])
		cards[number] = drm_card_create(library_fbdev(number)->display);
	return cards[number] ? drm_open(cards[number], wake_nobody, NULL, &file->card) : -ENOMEM;
}

static int parse_path(const char *path, struct gauley_file *file)
{
	struct scanner in = { path, path + strlen(path) };
	bool is_device = scan_literal(&in, "/dev/fb");
	bool is_card = !is_device && scan_literal(&in, "/dev/dri/card");
	struct fbdev *fbdev;
	uint64_t number;

	if (!(is_device || is_card || scan_literal(&in, "/sys/fbdev/fb")) ||
	    !scan_number(&in, FB_DEV_LIMIT, &number) || !library_fbdev(number))
		return -ENOENT;
	if (is_card)
		return in.at == in.end ? open_card(number, file) : -ENOENT;
	fbdev = library_fbdev(number);
	file->file.display = fbdev->display;
	if (is_device) {
		file->file.kind = FB_FILE_DEVICE;
		file->device.fbdev = fbdev;
		file->device.writable = true;
		list_init(&file->device.added);
	} else if (scan_literal(&in, "/mode")) {
		file->file.kind = FB_FILE_MODE;
	} else if (scan_literal(&in, "/info")) {
		file->file.kind = FB_FILE_INFO;
	}
	return in.at == in.end ? 0 : -ENOENT;
}

int gauley_open(const char *path, struct gauley_file **result)
{
	struct gauley_file *file;
	int error;

	library_enter();
	file = port_alloc(sizeof(*file));
	error = file ? parse_path(path, file) : -ENOMEM;
	if (error)
		port_free(file);
	else
		*result = file;
	library_leave();
	return error;
}

void gauley_close(struct gauley_file *file)
{
	library_enter();
	if (file->device.fbdev)
		aicfb_release(&file->device);
	if (file->card)
		drm_close(file->card);
	port_free(file);
	library_leave();
}

long gauley_read(struct gauley_file *file, void *to, unsigned long bytes)
{
	ssize_t count;

	library_enter();
	if (file->card)
		count = drm_read(file->card, (void __force __user *)to, bytes);
	else
		count = fb_file_read(&file->file, (void __force __user *)to, bytes, file->position);
	file->position += MAX(count, 0);
	library_leave();
	return count;
}

long gauley_write(struct gauley_file *file, const void *from, unsigned long bytes)
{
	ssize_t count;

	if (file->card)
		return -EINVAL;
	library_enter();
	count = fb_file_write(&file->file, (const void __force __user *)from, bytes,
			      file->position);
	file->position = fb_file_buffer(&file->file) ? file->position + MAX(count, 0) : 0;
	library_leave();
	return count;
}

void gauley_seek(struct gauley_file *file, unsigned long position)
{
	library_enter();
	file->position = position;
	library_leave();
}

unsigned long gauley_size(struct gauley_file *file)
{
	unsigned long bytes;

	library_enter();
	bytes = file->card ? 0 : (unsigned long)fb_file_size(&file->file);
	library_leave();
	return bytes;
}

int gauley_fsync(struct gauley_file *file)
{
	struct display_buffer *buffer;
	int error;

	library_enter();
	buffer = file->card ? NULL : fb_file_buffer(&file->file);
	error = buffer ? display_buffer_sync(buffer) : 0;
	library_leave();
	return error;
}

long gauley_ioctl(struct gauley_file *file, unsigned int command, void *argument)
{
	long result;

	if (!file->device.fbdev && !file->card)
		return -ENOTTY;
	library_enter();
	if (file->card)
		result = drm_ioctl(file->card, command, (void __force __user *)argument);
	else
		result = fbdev_request(&file->device, command, (void __force __user *)argument);
	library_leave();
	return result;
}

static int map(struct gauley_file *file, size_t offset, size_t bytes, void *context,
	       struct gauley_mapping **mapping)
{
	struct display_buffer *buffer = NULL;
	int error;

	if (file->card) {
		error = drm_buffer_at(file->card, offset, &buffer);
		return error ? error : region_map(NULL, buffer, 0, bytes, context, mapping);
	}
	buffer = fb_file_buffer(&file->file);
	return buffer ? region_map(file->file.display, buffer, offset, bytes, context, mapping)
		      : -ENODEV;
}

int gauley_mmap(struct gauley_file *file, unsigned long offset, unsigned long bytes, void *context,
		struct gauley_mapping **mapping)
{
	int error;

	library_enter();
	error = host.map_page ? map(file, offset, bytes, context, mapping) : -ENODEV;
	library_leave();
	return error;
}

/* Some ioctls need the kernel's descriptors or address spaces, which are unknown here. */

int fbdev_map_for_caller(struct display_buffer *buffer, size_t bytes, uintptr_t *address)
{
	return -EOPNOTSUPP;
}

int dma_file_install(struct display_buffer *buffer, unsigned int flags)
{
	return -EOPNOTSUPP;
}

int dma_file_buffer(int fd, struct display_buffer **buffer)
{
	return -EBADF;
}
