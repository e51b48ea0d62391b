/* The file methods of /dev/dri/cardN. This is the one file here that depends on Gauley's kernel. */
#include "kernel/dma_buf/dma_buf.h"
#include "kernel/drm/drm.h"
#include "kernel/fs/poll.h"

#define NAME_BYTES 24

static void wake_readers(void *source)
{
	poll_wake(source, POLLIN | POLLRDNORM);
}

static int open_card(struct file *file)
{
	struct poll_source *source = port_alloc(sizeof(*source));
	struct drm_file *opened;
	int error = source ? drm_open(file->context, wake_readers, source, &opened) : -ENOMEM;

	if (error) {
		port_free(source);
		return error;
	}
	file->private = opened;
	file->source = source;
	return 0;
}

static void release_card(struct file *file)
{
	drm_close(file->private);
	port_free(file->source);
}

static ssize_t read_events(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	while (!drm_has_event(file->private)) {
		int error = poll_wait_for(file, NEVER);

		if (error)
			return error;
	}
	return drm_read(file->private, to, bytes);
}

static unsigned poll_card(struct file *file)
{
	return drm_has_event(file->private) ? POLLIN | POLLRDNORM : 0;
}

static long card_ioctl(struct file *file, uint32_t cmd, void __user *argument)
{
	return drm_ioctl(file->private, cmd, argument);
}

static int map_buffer(struct file *file, uint64_t offset, uint64_t bytes, struct vm_object **object)
{
	struct display_buffer *buffer;
	int error = drm_buffer_at(file->private, offset, &buffer);

	return error ? error : dma_buf_mmap(buffer, 0, bytes, object);
}

static const struct file_ops card_ops = {
	.open = open_card,
	.release = release_card,
	.read = read_events,
	.poll = poll_card,
	.ioctl = card_ioctl,
	.mmap = map_buffer,
	.offset_selects_object = true,
	.stream = true,
};

int drm_register(struct drm_card *card)
{
	unsigned int number = display_device(drm_display(card))->number;
	char name[NAME_BYTES];

	snprintf(name, sizeof(name), "dri/card%u", number);
	return dev_register(name, DRM_MAJOR, number, &card_ops, card);
}
