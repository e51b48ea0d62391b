/* Getting what was drawn onto the screen: at a call, or by the timer while a buffer is mapped. */
#include "kernel/display/private.h"

#define REFRESH_NS (NS_PER_S / FB_REFRESH_HZ)

static uint64_t next_refresh_ns(void)
{
	return ROUND_DOWN(port_now_ns(), REFRESH_NS) + REFRESH_NS;
}

/* Whether the driver's buffer ends inside a page, the rest of which may be somebody else's. */
bool display_has_tail(const struct display *display)
{
	return !display->lost && display->fb->memory && display->fb->room_bytes % PAGE_BYTES;
}

/*
 * Programs map a stand-in for such a page, while the kernel draws in the buffer itself. A second
 * page holds what both had at the last merge, which tells for each byte which of them changed it.
 */
void display_merge_tail(struct display *display)
{
	const struct fb *fb = display->fb;
	size_t bytes = fb->room_bytes % PAGE_BYTES;
	uint8_t *real, *tail = display->tail, *agreed = tail + PAGE_BYTES;

	if (!display_has_tail(display))
		return;
	real = fb->memory + fb->room_bytes - bytes;
	if (memcmp(tail, agreed, bytes) != 0)
		for (size_t i = 0; i < bytes; i++)
			if (tail[i] != agreed[i])
				real[i] = tail[i];
	memcpy(agreed, real, bytes);
	memcpy(tail, agreed, bytes);
}

/* Whether stores to the buffer reach the screen with no help. */
static bool shows_by_itself(const struct display *display, const struct display_buffer *buffer)
{
	return buffer->memory == display->fb->memory && display->fb->dev->shows_stores &&
	       !display_has_tail(display);
}

static bool any_mapped(const struct display *display, bool by_itself)
{
	const struct scene *scene = display->scene;

	for (size_t i = 0; i < scene->buffer_count; i++)
		if (scene->buffers[i]->mapped &&
		    shows_by_itself(display, scene->buffers[i]) == by_itself)
			return true;
	return false;
}

bool display_mapped(const struct display *display)
{
	return any_mapped(display, false) || any_mapped(display, true);
}

/* Sets the timer if there are stores to look for, or something is left to show. Needs no lock. */
void display_watch(struct display *display)
{
	if (any_mapped(display, false) || display->scene->damage.count || display->fb->damage.count)
		port_timer_set(display->fb->timer, next_refresh_ns());
}

void display_collect(struct display *display)
{
	const struct scene *scene = display->scene;

	for (size_t i = 0; i < scene->buffer_count; i++)
		if (scene->buffers[i]->mapped && !shows_by_itself(display, scene->buffers[i]))
			display_buffer_collect(scene->buffers[i]);
}

int display_refresh(struct display *display)
{
	int error;

	if (display->lost)
		return -EIO;
	display_collect(display);
	error = display_draw(display);
	return error ? error : fb_flush(display->fb);
}

/* The timer's refresh. A failure keeps its damage, so the next fsync hears of it. */
void display_refresh_in_time(struct display *display)
{
	uint64_t flushes = display->fb->stats.flushes;

	if (!display_refresh(display) || display_mapped(display))
		display_watch(display);
	/* After a quiet spell, such as before a tap, stores need not wait for the next one. */
	if (display->fb->stats.flushes == flushes && any_mapped(display, false))
		port_timer_hurry(display->fb->timer);
}

/* This one takes the lock. */
int display_sync(struct display *display, struct display_buffer *buffer)
{
	struct fb *fb = display->fb;
	int error = display_begin_access(display, display->buffer, false);
	uint64_t flushes = fb->stats.flushes;

	if (error)
		return error;
	display_buffer_show_held(buffer);
	error = display_refresh(display);
	if (!error && fb->stats.flushes == flushes && any_mapped(display, true))
		error = fb_drain(fb);
	fb_unlock(fb);
	return error;
}

int display_wait_vsync(struct display *display)
{
	uint64_t refresh_ns = next_refresh_ns();
	int error = display_begin_access(display, display->buffer, false);

	if (error)
		return error;
	error = display_refresh(display);
	if (!error)
		error = fb_wait_vsync(display->fb);
	fb_unlock(display->fb);
	return error == -EOPNOTSUPP ? port_sleep_until(refresh_ns) : error;
}
