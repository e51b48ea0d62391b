/* Mappable buffers: passes what happens to a region on to the devices that show it. */
#include "kernel/fb/fb.h"

static void region_mapped(void *context, bool mapped)
{
	struct fb_buffer *buffer = context;

	buffer->mapped = mapped;
	list_for_each(watch, &buffer->watches, struct fb_watch, in_buffer) {
		/* The stores before the last unmapping need not wait for the next refresh. */
		if (!watch->unneeded)
			port_timer_set(watch->fb->timer, mapped ? fb_next_refresh_ns() : 0);
		if (!mapped)
			fb_notify(watch->fb, FB_EVENT_UNMAPPED);
	}
}

static int region_sync(void *context)
{
	return fb_buffer_sync(context);
}

static void region_release(void *context)
{
	struct fb_buffer *buffer = context;

	buffer->release(buffer);
}

int fb_buffer_init(struct fb_buffer *buffer, void (*release)(struct fb_buffer *buffer))
{
	static const struct port_region_ops ops = { region_mapped, region_sync, region_release };

	*buffer = (struct fb_buffer){ .region = port_region_create(&ops, buffer),
				      .release = release };
	list_init(&buffer->watches);
	return buffer->region ? 0 : -ENOMEM;
}

static void free_buffer(struct fb_buffer *buffer)
{
	port_free(buffer);
}

struct fb_buffer *fb_buffer_create(void)
{
	struct fb_buffer *buffer = port_alloc(sizeof(*buffer));

	if (buffer && fb_buffer_init(buffer, free_buffer)) {
		port_free(buffer);
		return NULL;
	}
	return buffer;
}

void fb_buffer_get(struct fb_buffer *buffer)
{
	if (buffer)
		port_region_get(buffer->region);
}

void fb_buffer_put(struct fb_buffer *buffer)
{
	if (buffer)
		port_region_put(buffer->region);
}

void fb_buffer_back(struct fb_buffer *buffer, void *memory, size_t bytes, void *tail)
{
	buffer->memory = memory;
	buffer->bytes = memory ? bytes : 0;
	port_region_back(buffer->region, memory, buffer->bytes, tail);
}

void fb_buffer_stored(struct fb_buffer *buffer, size_t offset, size_t bytes)
{
	if (offset >= buffer->bytes)
		return;
	list_for_each(watch, &buffer->watches, struct fb_watch, in_buffer)
		watch->stored(watch, offset, MIN(bytes, buffer->bytes - offset));
}

static void region_dirty(void *context, size_t offset, size_t bytes)
{
	fb_buffer_stored(context, offset, bytes);
}

void fb_buffer_collect(struct fb_buffer *buffer)
{
	port_region_take_dirty(buffer->region, region_dirty, buffer);
}

int fb_buffer_sync(struct fb_buffer *buffer)
{
	uint64_t numbers = 0;
	int error = 0;

	/* The list may change while we sleep. */
	list_for_each(watch, &buffer->watches, struct fb_watch, in_buffer)
		numbers |= BIT(watch->fb->number);
	for (size_t number = 0; numbers >> number; number++) {
		int result = numbers & BIT(number) ? fb_sync(fb_get(number)) : 0;

		error = error ? error : result;
	}
	return error;
}

void fb_watch_start(struct fb_watch *watch, struct fb_buffer *buffer, bool unneeded)
{
	fb_watch_stop(watch);
	watch->buffer = buffer;
	watch->unneeded = unneeded;
	list_append(&buffer->watches, &watch->in_buffer);
	list_append(&watch->fb->watches, &watch->in_fb);
	if (buffer->mapped && !unneeded)
		port_timer_set(watch->fb->timer, fb_next_refresh_ns());
}

void fb_watch_stop(struct fb_watch *watch)
{
	if (!watch->buffer)
		return;
	list_remove(&watch->in_buffer);
	list_remove(&watch->in_fb);
	watch->buffer = NULL;
}
