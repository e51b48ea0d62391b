/*
 * Reading, writing and mapping the driver's buffer or the picture. Bytes go straight between the
 * program and the buffer, under the lock. The program's pointer may lead into a mapping of this
 * very device: that is suspended only by a holder of the lock, so the copy cannot wait for itself.
 */
#include "kernel/fbdev/private.h"

static int prepare(struct fb *fb, const struct fb_buffer *buffer)
{
	int error = buffer == fb->root ? fb_expose(fb) : 0;

	fb_merge_tail(fb);
	return buffer->memory ? error : -EIO;
}

static ssize_t read_locked(struct fb *fb, struct fb_buffer *buffer, void __user *to, size_t bytes,
			   uint64_t offset)
{
	int error = prepare(fb, buffer);

	if (error || offset >= buffer->bytes)
		return error;
	bytes = MIN(bytes, buffer->bytes - offset);
	error = copy_to_user(to, buffer->memory + offset, bytes);
	return error ? error : (ssize_t)bytes;
}

ssize_t fbdev_read(struct fb *fb, struct fb_buffer *buffer, void __user *to, size_t bytes,
		   uint64_t offset)
{
	ssize_t result;

	fb_lock(fb);
	result = read_locked(fb, buffer, to, bytes, offset);
	fb_unlock(fb);
	return result;
}

/* Finds a range that runs off the end of the program's memory before any of it is drawn. */
static int probe_end(const void __user *from, size_t bytes)
{
	uint8_t last;

	return copy_from_user(&last, (const uint8_t __user *)from + bytes - 1, 1);
}

static ssize_t write_locked(struct fb *fb, struct fb_buffer *buffer, const void __user *from,
			    size_t bytes, uint64_t offset)
{
	int error = prepare(fb, buffer), flush_error;

	if (error)
		return error;
	if (offset > buffer->bytes)
		return -EFBIG;
	if (!bytes)
		return 0;
	if (offset == buffer->bytes)
		return -ENOSPC;
	bytes = MIN(bytes, buffer->bytes - offset);
	if (probe_end(from, bytes))
		return -EFAULT;

	error = copy_from_user(buffer->memory + offset, from, bytes);
	fb_buffer_stored(buffer, offset, bytes);
	fb_notify(fb, FB_EVENT_WRITTEN);
	flush_error = fb_refresh(fb);
	if (error || flush_error)
		return error ? error : flush_error;
	return (ssize_t)bytes;
}

ssize_t fbdev_write(struct fb *fb, struct fb_buffer *buffer, const void __user *from, size_t bytes,
		    uint64_t offset)
{
	ssize_t result;

	fb_lock(fb);
	result = write_locked(fb, buffer, from, bytes, offset);
	fb_unlock(fb);
	return result;
}

/* The caller maps the object before it next sleeps, so no mode change can come between. */
int fbdev_mmap(struct fb *fb, struct fb_buffer *buffer, uint64_t offset, uint64_t bytes,
	       struct vm_object **object)
{
	int error;

	fb_lock(fb);
	error = prepare(fb, buffer);
	if (!error)
		error = fbdev_offer_mapping(buffer, offset, bytes, object);
	fb_unlock(fb);
	return error;
}
