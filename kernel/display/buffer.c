/* Passes what happens to a buffer on to the displays that show it. */
#include "kernel/display/private.h"

static void region_mapped(void *context, bool mapped)
{
	struct display_buffer *buffer = context;

	buffer->mapped = mapped;
	if (!mapped)
		display_buffer_collect(buffer);
	list_for_each(display, &displays, struct display, link) {
		if (!scene_shows(display->scene, buffer))
			continue;
		display_watch(display);
		if (mapped)
			display_tell(display, DISPLAY_MAPPED);
		else if (!display_mapped(display))
			display_tell(display, DISPLAY_UNMAPPED);
	}
}

static int region_sync(void *context)
{
	return display_buffer_sync(context);
}

static void region_release(void *context)
{
	struct display_buffer *buffer = context;

	buffer->release(buffer);
}

static bool region_may_grow(void *context, size_t bytes)
{
	const struct display_buffer *buffer = context;

	return buffer->may_grow && bytes >= buffer->bytes;
}

int display_buffer_init(struct display_buffer *buffer,
			void (*release)(struct display_buffer *buffer))
{
	static const struct port_region_ops ops = { region_mapped, region_sync, region_release,
						    region_may_grow };

	*buffer = (struct display_buffer){ .region = port_region_create(&ops, buffer),
					   .release = release };
	return buffer->region ? 0 : -ENOMEM;
}

void display_buffer_get(struct display_buffer *buffer)
{
	if (buffer)
		port_region_get(buffer->region);
}

void display_buffer_put(struct display_buffer *buffer)
{
	if (buffer)
		port_region_put(buffer->region);
}

/* A frame is in the driver's mode already, so a change to it only has to be flushed. */
static void damage_frame(struct fb *fb, size_t offset, size_t bytes)
{
	const struct fb_mode_info *mode = fb_current(fb);

	for (uint32_t i = 0; i < mode->layer_count; i++) {
		const struct fb_layer_info *layer = &mode->layer_infos[i];
		uint32_t first, end;

		if (offset + bytes <= layer->offset)
			continue;
		first = (uint32_t)((MAX(offset, layer->offset) - layer->offset) / layer->pitch);
		end = (uint32_t)DIV_ROUND_UP(offset + bytes - layer->offset, layer->pitch);
		fb_damage(fb, layer->order == FB_ORDER_ROW_MAJOR
				      ? (struct fb_rect){ 0, first, FB_SIZE_LIMIT, end - first }
				      : (struct fb_rect){ first, 0, end - first, FB_SIZE_LIMIT });
	}
}

static void damage_displays(const struct display_buffer *buffer, size_t offset, size_t bytes)
{
	list_for_each(display, &displays, struct display, link) {
		if (!scene_shows(display->scene, buffer))
			continue;
		display->drawn = true;
		if (buffer != display->frame)
			scene_damage_bytes(display->scene, buffer, offset, bytes);
		else if (buffer->memory == display->fb->memory)
			damage_frame(display->fb, offset, bytes);
	}
}

void display_buffer_written(struct display_buffer *buffer, size_t offset, size_t bytes)
{
	if (offset >= buffer->bytes)
		return;
	bytes = MIN(bytes, buffer->bytes - offset);
	if (buffer->shown_offset)
		fb_copy(buffer->memory + buffer->shown_offset + offset, buffer->memory + offset,
			bytes);
	damage_displays(buffer, offset, bytes);
}

static void region_dirty(void *context, size_t offset, size_t bytes)
{
	struct display_buffer *buffer = context;

	if (!buffer->shown_offset) {
		display_buffer_written(buffer, offset, bytes);
		return;
	}
	buffer->held_first = buffer->held_end ? MIN(buffer->held_first, offset) : offset;
	buffer->held_end = MAX(buffer->held_end, offset + bytes);
}

void display_buffer_show_held(struct display_buffer *buffer)
{
	size_t end;

	if (!buffer->shown_offset)
		return;
	display_buffer_collect(buffer);
	end = buffer->held_end;
	buffer->held_end = 0;
	if (end)
		display_buffer_written(buffer, buffer->held_first, end - buffer->held_first);
}

void display_buffer_collect(struct display_buffer *buffer)
{
	port_region_take_dirty(buffer->region, region_dirty, buffer);
}

/* A display does not go away while a program can reach a buffer of its. */
int display_buffer_sync(struct display_buffer *buffer)
{
	int error = 0;

	list_for_each(display, &displays, struct display, link) {
		int result =
			scene_shows(display->scene, buffer) ? display_sync(display, buffer) : 0;

		error = error ? error : result;
	}
	return error;
}
