/* Changes that can be taken back: keeps the old mode and picture until the new ones are shown. */
#include "kernel/fb/private.h"

static bool is_black(const uint8_t *memory, size_t bytes)
{
	const uint64_t *words = (const uint64_t *)memory;

	for (size_t i = 0; i < bytes / sizeof(*words); i++)
		if (words[i])
			return false;
	for (size_t i = ROUND_DOWN(bytes, sizeof(*words)); i < bytes; i++)
		if (memory[i])
			return false;
	return true;
}

static size_t picture_bytes(const struct fb *fb, const struct fb_setting *setting)
{
	return MAX(fb_info_of(fb, &setting->mode)->buffer_size, setting->alias_bytes);
}

/* From here on, programs that touch the driver's memory wait. */
static void suspend(struct fb *fb)
{
	port_region_suspend(fb->root->region);
	if (fb->setting.alias_bytes)
		port_region_suspend(fb->client_buffer->region);
	fb->setting.alias_bytes = 0;
}

static int save(struct fb *fb)
{
	size_t bytes = picture_bytes(fb, &fb->setting);

	fb_merge_tail(fb);
	if (fb->memory && !is_black(fb->memory, bytes)) {
		fb->saved_picture = port_alloc_pages(bytes);
		/*
		 * A card may have more memory than the machine. Its modes take none of ours, so go
		 * on with no copy rather than be stuck in a large one.
		 */
		if (!fb->saved_picture && !fb->dev->room_bytes)
			return -ENOMEM;
		if (fb->saved_picture)
			memcpy(fb->saved_picture, fb->memory, bytes);
	}
	fb->saved = fb->setting;
	fb->changing = true;
	suspend(fb);
	return 0;
}

static void restore_picture(struct fb *fb)
{
	size_t bytes = picture_bytes(fb, &fb->saved);

	memset(fb->memory, 0, MIN(ROUND_UP(bytes, PAGE_BYTES), fb->room_bytes));
	if (fb->saved_picture)
		memcpy(fb->memory, fb->saved_picture, bytes);
	fb_merge_tail(fb);
}

/* Nobody is left to hear of a failure in the smaller steps, and the next request retries them. */
static int restore(struct fb *fb)
{
	const struct fb_setting *saved = &fb->saved;
	int error;

	suspend(fb);
	error = fb_enter(fb, &saved->mode);
	if (!fb->memory || !fb_same_mode(fb, &saved->mode, &fb->setting.mode) ||
	    picture_bytes(fb, saved) > fb->room_bytes) {
		port_log("fb%u: lost: %s cannot return to its old mode", fb->number, fb->dev->name);
		fb_buffer_back(fb->root, NULL, 0, NULL);
		if (fb->memory)
			port_unmap_buffer(fb->memory);
		fb->memory = NULL;
		fb->setting.mode = saved->mode;
		return error ? error : -EIO;
	}
	restore_picture(fb);
	fb_buffer_back(fb->root, fb->memory, fb_current(fb)->buffer_size, fb->tail);
	fb_pan(fb, saved->pan);
	fb_set_palette(fb, saved->palette);
	fb_blank(fb, saved->blanked);
	return fb_flush(fb);
}

static void finish(struct fb *fb)
{
	port_free_pages(fb->saved_picture);
	fb->saved_picture = NULL;
	fb->changing = false;
}

static int go_back(struct fb *fb)
{
	int error = restore(fb);

	if (fb->saved.alias_bytes)
		fb_alias(fb, fb->saved.alias_bytes);
	finish(fb);
	fb_notify(fb, FB_EVENT_RELOADED);
	return error;
}

int fb_begin_change(struct fb *fb, const struct fb_mode *mode)
{
	int error = save(fb);

	if (error)
		return error;
	error = fb_enter(fb, mode);
	if (error)
		go_back(fb);
	return error;
}

int fb_end_change(struct fb *fb, int error)
{
	if (error) {
		go_back(fb);
		return error;
	}
	finish(fb);
	if (fb->setting.mode.index == fb->mode_count) {
		fb->custom = fb->setting.mode.custom;
	} else if (fb->offer.layer_count) {
		fb->custom = fb->offer;
		fb->offer.layer_count = 0;
	}
	return 0;
}

int fb_borrow(struct fb *fb)
{
	int error;

	fb_lock(fb);
	error = fb_pinned(fb) ? -EBUSY : save(fb);
	if (!error) {
		error = fb_unload(fb);
		if (error)
			go_back(fb);
	}
	if (error)
		fb_unlock(fb);
	return error;
}

int fb_give_back(struct fb *fb)
{
	int error = go_back(fb);

	fb_unlock(fb);
	return error;
}
