/* A display's life: made on top of a device, and started afresh when its mode is set by name. */
#include "kernel/display/private.h"

struct list displays = LIST_INIT(displays);
static void (*the_listener)(struct display *display, enum display_event event);

void display_listen(void (*listener)(struct display *display, enum display_event event))
{
	the_listener = listener;
}

void display_tell(struct display *display, enum display_event event)
{
	display->drawn |= event == DISPLAY_WRITTEN;
	if (the_listener)
		the_listener(display, event);
}

struct fb_rect display_screen_area(const struct display *display, struct fb_size *mode_size)
{
	const struct display_plan *plan = &display->current->plan;

	*mode_size = fb_mode_size(fb_info_of(display->fb, &plan->mode));
	return (struct fb_rect){ plan->origin_x, plan->origin_y, plan->wish.size.width,
				 plan->wish.size.height };
}

/*
 * The picture is kept only if it already describes that mode, and the device is in it. Inlined,
 * this would hold its stack all through the commit.
 */
static __attribute__((noinline)) int draft_mode(struct display *display, const struct fb_mode *mode)
{
	const struct fb_mode_info *info = fb_info_of(display->fb, mode);
	const struct display_plan *plan = &display->current->plan;
	struct display_state *draft = display_edit(display);
	struct display_picture picture;
	struct display_plan layout;
	int error;

	display_picture_of_mode(&picture, info);
	error = display_lay_out(&picture, info, &layout);
	display_set_picture(display, &picture, PIXEL_UPRIGHT);
	display_reset(display);
	if (error || !fb_same_mode(display->fb, mode, &plan->mode) ||
	    layout.pitch_bytes != plan->pitch_bytes ||
	    layout.bytes[PICTURE] != plan->bytes[PICTURE])
		draft->pictures++;
	draft->has_mode = true;
	draft->mode = *mode;
	draft->modes++;
	return error;
}

static int take_mode(struct display *display, const struct fb_mode *mode)
{
	return display_finish(display, draft_mode(display, mode));
}

static bool is_pinned(const struct display *display)
{
	return display->buffer->mapped || display->frame->mapped;
}

static int set_mode(struct display *display, const struct fb_mode_request *request)
{
	struct fb *fb = display->fb;
	struct fb_mode mode;
	int error = fb_find_mode(fb, request, &mode);

	if (error)
		return error;
	if (request->size.width &&
	    !fb_size_equal(fb_mode_size(fb_info_of(fb, &mode)), request->size))
		return -EINVAL;
	if (!fb_same_mode(fb, &mode, &display->current->plan.mode))
		return is_pinned(display) ? -EBUSY : take_mode(display, &mode);

	/* The current mode always succeeds, but is still the way to start afresh. */
	if (!is_pinned(display))
		take_mode(display, &mode);
	return display->lost ? -EIO : 0;
}

int display_set_mode(struct display *display, const struct fb_mode_request *request)
{
	int error = fb_lock_killable(display->fb);

	if (error)
		return error;
	error = set_mode(display, request);
	fb_unlock(display->fb);
	return error;
}

static void follow_window(struct display *display)
{
	struct fb_mode mode;

	if (fb_window_mode(display->fb, &mode) &&
	    (is_pinned(display) || display->current->state.picture.fixed ||
	     take_mode(display, &mode)))
		fb_offer_mode(display->fb, &mode);
}

static void tick(void *context)
{
	struct display *display = context;

	fb_lock(display->fb);
	follow_window(display);
	display_refresh_in_time(display);
	fb_unlock(display->fb);
}

static void free_buffer(struct display_buffer *buffer)
{
	port_free(buffer);
}

static struct display_buffer *create_buffer(void)
{
	struct display_buffer *buffer = port_alloc(sizeof(*buffer));

	if (buffer && display_buffer_init(buffer, free_buffer)) {
		port_free(buffer);
		return NULL;
	}
	return buffer;
}

void display_destroy(struct display *display)
{
	if (display->fb->timer)
		port_timer_destroy(display->fb->timer);
	display->fb->timer = NULL;
	list_remove(&display->link);
	display_release_layers(&display->current->state);
	display_free_memory(&display->current->memory, &(struct display_memory){ 0 });
	display_buffer_put(display->buffer);
	display_buffer_put(display->frame);
	port_free_pages(display->tail);
	port_free(display->scene);
	port_free(display);
}

/* The first setup has no picture, and so nothing to keep. */
static struct display *create(struct fb *fb)
{
	struct display *display = port_alloc(sizeof(*display));
	int error = -ENOMEM;

	if (!display)
		return NULL;
	display->fb = fb;
	display->current = &display->setups[0];
	display->draft = &display->setups[1];
	display->current->plan = (struct display_plan){ .mode = fb->mode, .pan = fb->pan };
	display->buffer = create_buffer();
	display->frame = create_buffer();
	display->scene = port_alloc(sizeof(*display->scene));
	display->tail = port_alloc_pages(2 * PAGE_BYTES);
	list_init(&display->link);
	if (display->buffer && display->frame && display->scene && display->tail)
		fb->timer = port_timer_create(tick, display);
	if (fb->timer) {
		scene_build(display, display->current);
		list_append(&displays, &display->link);
		fb_lock(fb);
		error = take_mode(display, &fb->mode);
		fb_unlock(fb);
	}
	if (error) {
		display_destroy(display);
		return NULL;
	}
	if (fb->resized)
		port_timer_set(fb->timer, 0);
	return display;
}

struct display *display_of(struct fb *fb)
{
	list_for_each(display, &displays, struct display, link)
		if (display->fb == fb)
			return display;
	return fb ? create(fb) : NULL;
}
