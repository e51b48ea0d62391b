/* A display's life, its timer, and what it reports about itself. */
#include "kernel/display/private.h"

struct list displays = LIST_INIT(displays);

struct fb *display_device(const struct display *display)
{
	return display->fb;
}

struct fb_rect display_screen_area(const struct display *display, struct fb_size *mode_size)
{
	const struct config *config = &display->owner->current->config;

	*mode_size = fb_mode_size(fb_info_of(display->fb, &config->mode));
	return (struct fb_rect){ config->origin_x, config->origin_y, config->criteria.size.width,
				 config->criteria.size.height };
}

/* Refreshes do not look at every mapping, so this looks at the owner's itself. */
static bool is_drawn(struct display *display)
{
	const struct scene *scene = &display->owner->scene;

	for (size_t i = 0; i < scene->buffer_count && !display->drawn; i++) {
		display_buffer_collect(scene->buffers[i].buffer);
		display->drawn |= scene->buffers[i].buffer->written;
	}
	return display->drawn;
}

struct display_stats display_stats(struct display *display)
{
	enum scanout_method method = display->owner->current->config.method;

	return (struct display_stats){
		.direct = method == METHOD_MIGRATED || method == METHOD_ATTACHED,
		.drawn = is_drawn(display),
		.converted_pixels = display->converted_pixels,
	};
}

static void follow_window(struct display *display)
{
	struct display_client_event event = { .type = DISPLAY_EVENT_HOTPLUG };
	struct fb_mode mode;

	if (!fb_window_mode(display->fb, &mode))
		return;
	display_default_follow_window(display, &mode);
	event.size = fb_mode_size(fb_info_of(display->fb, &mode));
	for_each_client(client, display)
		display_send_event(client, &event);
}

static void tick(void *context)
{
	struct display *display = context;

	fb_lock(display->fb);
	follow_window(display);
	for_each_client(client, display)
		display_send_due_events(client, display_refresh_periodically(client));
	fb_unlock(display->fb);
}

void display_destroy(struct display *display)
{
	struct fb *fb = display->fb;

	if (fb->timer)
		port_timer_destroy(fb->timer);
	fb->timer = NULL;
	list_remove(&display->link);
	if (display->attached)
		fb_set_scanout(fb, NULL);
	display_buffer_put(display->attached);
	display_default_destroy(display);
	port_free_pages(display->tail);
	port_free(display);
}

static int start(struct display *display)
{
	struct fb *fb = display->fb;
	int error;

	display->tail = port_alloc_pages(2 * PAGE_BYTES);
	if (!display->tail || display_default_create(display))
		return -ENOMEM;
	display->owner = display->default_client;
	fb->timer = port_timer_create(tick, display);
	if (!fb->timer)
		return -ENOMEM;
	list_append(&displays, &display->link);
	fb_lock(fb);
	error = display_default_commit_mode(display, &fb->mode);
	fb_unlock(fb);
	if (!error && fb->resized)
		port_timer_set(fb->timer, 0);
	return error;
}

static struct display *create(struct fb *fb)
{
	struct display *display = port_alloc(sizeof(*display));

	if (!display)
		return NULL;
	display->fb = fb;
	list_init(&display->link);
	list_init(&display->clients);
	if (start(display)) {
		display_destroy(display);
		return NULL;
	}
	return display;
}

struct display *display_of(struct fb *fb)
{
	list_for_each(display, &displays, struct display, link)
		if (display->fb == fb)
			return display;
	return fb ? create(fb) : NULL;
}
