/* Reading and writing a display's files. This depends on no file system. */
#include "sysfs/fb_file.h"

#include "kernel/fb/parse.h"
#include "kernel/mm/user.h"

#define NO_INDEX UINT64_MAX
#define WRITE_LIMIT_BYTES 256

static const struct fb_mode *current_mode(const struct display *display)
{
	return display_client_mode(display_default_client(display));
}

struct display_buffer *fb_file_buffer(const struct fb_file *file)
{
	if (file->kind == FB_FILE_ROOT)
		return display_default_scanout(file->display);
	return file->kind == FB_FILE_DEVICE ? display_default_buffer(file->display) : NULL;
}

/* Copies `mode` or `info`, which may change while copy_to_user() sleeps, and returns its size. */
static size_t snapshot(const struct fb_file *file, union fb_any_mode *copy)
{
	const struct fb *fb = display_device(file->display);
	const struct fb_mode_info *mode;

	if (file->kind == FB_FILE_MODE)
		return (size_t)snprintf((char *)copy->bytes, sizeof(copy->bytes), "%zu\n",
					current_mode(file->display)->index);
	mode = fb_mode_info(fb, file->has_index ? file->index : fb->info_index);
	if (!mode)
		return 0;
	fb_mode_copy(copy, mode);
	return fb_mode_info_bytes(mode);
}

static bool mode_is_unknown(const struct fb_file *file)
{
	return file->kind == FB_FILE_MODE &&
	       display_client_is_lost(display_default_client(file->display));
}

uint64_t fb_file_size(const struct fb_file *file)
{
	const struct fb *fb = display_device(file->display);
	union fb_any_mode copy;

	if (file->kind == FB_FILE_ROOT)
		return fb_info_of(fb, current_mode(file->display))->buffer_size;
	if (file->kind == FB_FILE_DEVICE)
		return display_default_state(file->display)->bytes;
	return mode_is_unknown(file) ? 0 : snapshot(file, &copy);
}

/* This and parse_text() are not inlined, to keep their arrays off the stack while drawing. */
static __attribute__((noinline)) ssize_t read_snapshot(const struct fb_file *file, void __user *to,
						       size_t bytes, uint64_t offset)
{
	union fb_any_mode copy;
	size_t size = snapshot(file, &copy);

	if (offset >= size)
		return 0;
	bytes = MIN(bytes, size - (size_t)offset);
	return copy_to_user(to, copy.bytes + offset, bytes) ? -EFAULT : (ssize_t)bytes;
}

ssize_t fb_file_read(const struct fb_file *file, void __user *to, size_t bytes, uint64_t offset)
{
	struct display_buffer *buffer = fb_file_buffer(file);

	if (buffer)
		return fbdev_read(file->display, buffer, to, bytes, offset);
	return mode_is_unknown(file) ? -EIO : read_snapshot(file, to, bytes, offset);
}

/* Parses what was written to `mode` or `info`. For `info`, only an index is valid. */
static __attribute__((noinline)) int parse_text(const struct fb_file *file, const void __user *from,
						size_t bytes, struct fb_mode_request *request)
{
	char text[WRITE_LIMIT_BYTES];

	if (bytes > sizeof(text))
		return -EINVAL;
	if (copy_from_user(text, from, bytes))
		return -EFAULT;
	return file->kind == FB_FILE_MODE ? fb_parse_mode(text, bytes, request)
					  : parse_u64(text, bytes, &request->index);
}

ssize_t fb_file_write(struct fb_file *file, const void __user *from, size_t bytes, uint64_t offset)
{
	struct display_buffer *buffer = fb_file_buffer(file);
	struct fb_mode_request request = { .index = NO_INDEX };
	int error;

	if (buffer)
		return fbdev_write(file->display, buffer, from, bytes, offset);
	if (!bytes)
		return 0;
	error = parse_text(file, from, bytes, &request);
	if (file->kind == FB_FILE_INFO && error != -EFAULT) {
		file->has_index = true;
		file->index = display_device(file->display)->info_index = request.index;
	}
	if (file->kind == FB_FILE_MODE && !error)
		error = display_set_mode(file->display, &request);
	return error ? error : (ssize_t)bytes;
}
