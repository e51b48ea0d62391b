/*
 * read(), write() and mmap() for the default buffer and the scanout buffer. Bytes are copied
 * directly between user memory and the buffer, with the lock held. The user pointer may lead into
 * a mapping of this same device. That cannot deadlock, because only the holder of the lock
 * suspends such mappings.
 */
#include "kernel/fbdev/private.h"

/* Copies from `from` if writing, and otherwise to `to`. Other threads run between strips. */
static int copy(uint8_t *memory, uint8_t __user *to, const uint8_t __user *from, size_t bytes,
		bool writing)
{
	int error = 0;

	for (size_t done = 0; done < bytes && !error; done += FB_STRIP_BYTES) {
		size_t step = MIN(bytes - done, FB_STRIP_BYTES);

		error = done ? port_pause() : 0;
		if (!error)
			error = writing ? copy_from_user(memory + done, from + done, step)
					: copy_to_user(to + done, memory + done, step);
	}
	return error;
}

ssize_t fbdev_read(struct display *display, struct display_buffer *buffer, void __user *to,
		   size_t bytes, uint64_t offset)
{
	int error = display_begin_access(display, buffer, false);

	if (error)
		return error;
	bytes = offset < buffer->bytes ? MIN(bytes, buffer->bytes - offset) : 0;
	if (bytes)
		error = copy(buffer->memory + offset, to, NULL, bytes, false);
	fb_unlock(display_device(display));
	return error ? error : (ssize_t)bytes;
}

/* Returns how many bytes fit. Reading the last one finds most bad pointers before any change. */
static ssize_t check_write(const struct display_buffer *buffer, const uint8_t __user *from,
			   size_t bytes, uint64_t offset)
{
	uint8_t last;

	if (offset > buffer->bytes)
		return -EFBIG;
	if (!bytes)
		return 0;
	if (offset == buffer->bytes)
		return -ENOSPC;
	bytes = MIN(bytes, buffer->bytes - offset);
	return copy_from_user(&last, from + bytes - 1, 1) ? -EFAULT : (ssize_t)bytes;
}

ssize_t fbdev_write(struct display *display, struct display_buffer *buffer, const void __user *from,
		    size_t bytes, uint64_t offset)
{
	int error = display_begin_access(display, buffer, true), flush_error;
	ssize_t count;

	if (error)
		return error;
	count = check_write(buffer, from, bytes, offset);
	if (count <= 0) {
		fb_unlock(display_device(display));
		return count;
	}
	error = copy(buffer->memory + offset, NULL, from, (size_t)count, true);
	if (display_buffer_is_epaper(buffer)) {
		buffer->written = true; /* but nothing shows until an update */
	} else {
		display_buffer_written(buffer, offset, (size_t)count);
		display_notify(display, DISPLAY_WRITTEN);
	}
	flush_error = display_end_drawing(display);
	if (error || flush_error)
		return error ? error : flush_error;
	return count;
}

/* The caller maps the object before it next sleeps, so no mode change can come between. */
int fbdev_mmap(struct display *display, struct display_buffer *buffer, uint64_t offset,
	       uint64_t bytes, struct vm_object **object)
{
	int error = display_begin_access(display, buffer, true);

	if (error)
		return error;
	error = fbdev_offer_mapping(buffer, offset, bytes, object);
	fb_unlock(display_device(display));
	return error;
}
