/* Buffers: their references and mappings, and turning writes to them into damage. */
#include "kernel/display/private.h"

static void report_mapping(struct display_client *client, bool mapped)
{
	display_schedule_refresh(client);
	if (mapped)
		display_send_event(client,
				   &(struct display_client_event){ .type = DISPLAY_EVENT_MAPPED });
	else if (!display_client_mapped(client))
		display_send_event(
			client, &(struct display_client_event){ .type = DISPLAY_EVENT_UNMAPPED });
}

static void region_mapped(void *context, bool mapped)
{
	struct display_buffer *buffer = context;

	buffer->mapped = mapped;
	if (!mapped)
		display_buffer_collect(buffer);
	list_for_each(display, &displays, struct display, link)
		for_each_client(client, display)
			if (scene_has_buffer(&client->scene, buffer))
				report_mapping(client, mapped);
}

static int region_sync(void *context)
{
	return display_buffer_sync(context);
}

static void region_release(void *context)
{
	struct display_buffer *buffer = context;

	if (buffer->address)
		display_buffer_unregister(buffer);
	port_free_pages(buffer->storage.ram);
	port_free(buffer);
}

static bool region_may_grow(void *context, size_t bytes)
{
	const struct display_buffer *buffer = context;

	return buffer->may_grow && bytes >= buffer->bytes;
}

struct display_buffer *display_buffer_create_empty(struct display *display)
{
	static const struct port_region_ops ops = { region_mapped, region_sync, region_release,
						    region_may_grow };
	struct display_buffer *buffer = port_alloc(sizeof(*buffer));

	if (!buffer)
		return NULL;
	buffer->display = display;
	buffer->region = port_region_create(&ops, buffer);
	if (!buffer->region) {
		port_free(buffer);
		return NULL;
	}
	return buffer;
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

void display_buffer_suspend(struct display_buffer *buffer)
{
	port_region_suspend(buffer->region);
	display_buffer_collect(buffer);
	display_merge_tail(buffer->display);
}

void display_buffer_resume(struct display_buffer *buffer)
{
	struct display *display = buffer->display;
	bool has_tail = buffer->memory == display->fb->memory && display_has_tail(display);

	display_merge_tail(display);
	port_region_back(buffer->region, buffer->memory, buffer->bytes,
			 has_tail ? display->tail : NULL);
}

/* The scanout buffer is already in the driver's mode, so a write to it only needs a flush. */
static void damage_device(struct fb *fb, size_t offset, size_t bytes)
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

static void damage_clients(struct display_buffer *buffer, size_t offset, size_t bytes,
			   bool through_mapping)
{
	buffer->written = true;
	list_for_each(display, &displays, struct display, link) {
		for_each_client(client, display) {
			if (!scene_has_buffer(&client->scene, buffer))
				continue;
			display->drawn = true;
			display->fb->stats.updates++;
			if (buffer != client->scanout)
				scene_damage_bytes(&client->scene, buffer, offset, bytes,
						   through_mapping);
			else if (buffer->memory == display->fb->memory)
				damage_device(display->fb, offset, bytes);

			/* The writer refreshes the default client, but knows of no other. */
			if (!through_mapping && client != display->default_client)
				display_schedule_refresh(client);
		}
	}
}

void display_buffer_written(struct display_buffer *buffer, size_t offset, size_t bytes)
{
	if (offset >= buffer->bytes)
		return;
	bytes = MIN(bytes, buffer->bytes - offset);
	if (buffer->storage.latch_offset)
		fb_copy(buffer_shown_at(buffer, offset), buffer->memory + offset, bytes);
	damage_clients(buffer, offset, bytes, false);
}

static void region_dirty(void *context, size_t offset, size_t bytes)
{
	struct display_buffer *buffer = context;

	if (offset >= buffer->bytes)
		return;
	if (!buffer->storage.latch_offset) {
		damage_clients(buffer, offset, MIN(bytes, buffer->bytes - offset), true);
		return;
	}
	buffer->written = true;
	buffer->unlatched_first =
		buffer->unlatched_end ? MIN(buffer->unlatched_first, offset) : offset;
	buffer->unlatched_end = MAX(buffer->unlatched_end, offset + bytes);
}

void display_buffer_collect(struct display_buffer *buffer)
{
	port_region_take_dirty(buffer->region, region_dirty, buffer);
}

bool display_buffer_is_epaper(const struct display_buffer *buffer)
{
	return buffer->storage.latch_offset && buffer == buffer->display->buffer &&
	       display_default_state(buffer->display)->geometry.epaper;
}

uint8_t *display_buffer_latched(const struct display_buffer *buffer)
{
	return buffer_shown_at(buffer, 0);
}

void display_buffer_damage(struct display_buffer *buffer, size_t offset, size_t bytes)
{
	damage_clients(buffer, offset, bytes, false);
}

void display_buffer_latch(struct display_buffer *buffer)
{
	size_t end;

	if (!buffer->storage.latch_offset || display_buffer_is_epaper(buffer))
		return;
	display_buffer_collect(buffer);
	end = buffer->unlatched_end;
	buffer->unlatched_end = 0;
	if (end)
		display_buffer_written(buffer, buffer->unlatched_first,
				       end - buffer->unlatched_first);
}
