/* Getting what was drawn onto the display: damage, flushing, the refresh timer and vsync. */
#include "kernel/fb/private.h"

#define REFRESH_NS (NS_PER_S / FB_REFRESH_HZ)

uint64_t fb_next_refresh_ns(void)
{
	return ROUND_DOWN(port_now_ns(), REFRESH_NS) + REFRESH_NS;
}

bool fb_shows_stores(const struct fb *fb)
{
	return fb->dev->shows_stores && !fb->tail;
}

void fb_damage(struct fb *fb, struct fb_rect area)
{
	fb_damage_add(&fb->damage,
		      fb_rect_intersect(area, fb_rect_of(fb_mode_size(fb_current(fb)))));
}

void fb_root_stored(struct fb_watch *watch, size_t offset, size_t bytes)
{
	const struct fb_mode_info *mode = fb_current(watch->fb);

	for (uint32_t i = 0; i < mode->layer_count; i++) {
		const struct fb_layer_info *layer = &mode->layer_infos[i];
		uint32_t first, count;

		if (offset + bytes <= layer->offset)
			continue;
		first = (uint32_t)((MAX(offset, layer->offset) - layer->offset) / layer->pitch);
		count = (uint32_t)DIV_ROUND_UP(offset + bytes - layer->offset, layer->pitch) -
			first;
		fb_damage(watch->fb, layer->order == FB_ORDER_ROW_MAJOR
					     ? (struct fb_rect){ 0, first, FB_SIZE_LIMIT, count }
					     : (struct fb_rect){ first, 0, count, FB_SIZE_LIMIT });
	}
}

/*
 * Programs map the tail page, while the kernel draws in the buffer itself. A second page holds what
 * both had at the last merge, which tells for each byte which of them has changed it since.
 */
void fb_merge_tail(struct fb *fb)
{
	size_t bytes = fb->room_bytes % PAGE_BYTES;
	uint8_t *real, *agreed;

	if (!fb->memory || !fb->tail)
		return;
	real = fb->memory + fb->room_bytes - bytes;
	agreed = fb->tail + PAGE_BYTES;
	if (memcmp(fb->tail, agreed, bytes) != 0)
		for (size_t i = 0; i < bytes; i++)
			if (fb->tail[i] != agreed[i])
				real[i] = fb->tail[i];
	memcpy(agreed, real, bytes);
	memcpy(fb->tail, agreed, bytes);
}

static int count_flush(struct fb *fb, int result, uint64_t bytes)
{
	fb->stats.flushes++;
	fb->stats.flushed_bytes += bytes;
	fb->stats.flush_errors += result != 0;
	return fb_result(result);
}

static uint64_t rect_bytes(const struct fb_mode_info *mode, struct fb_rect area)
{
	uint64_t row_bytes =
		DIV_ROUND_UP((uint64_t)area.width * fb_format_bits(fb_mode_format(mode)), 8);

	return row_bytes * area.height * mode->layer_count;
}

static int flush_bands(struct fb *fb, const struct fb_damage *damage)
{
	struct fb_dev *dev = fb->dev;
	int error = 0;

	if (!dev->ops->flush_rect)
		return count_flush(fb, dev->ops->flush_buffer(dev), fb_current(fb)->buffer_size);
	for (size_t i = 0; i < damage->count && !error; i++)
		error = count_flush(fb, dev->ops->flush_rect(dev, damage->bands[i]),
				    rect_bytes(fb_current(fb), damage->bands[i]));
	return error;
}

int fb_flush(struct fb *fb)
{
	struct fb_damage damage;
	int error;

	if (!fb->damage.count)
		return 0;
	damage = fb->damage; /* more may come while the driver sleeps */
	fb->damage.count = 0;
	error = flush_bands(fb, &damage);
	for (size_t i = 0; error && i < damage.count; i++)
		fb_damage(fb, damage.bands[i]);
	return error;
}

int fb_refresh(struct fb *fb)
{
	if (!fb->memory)
		return -EIO;
	list_for_each(watch, &fb->watches, struct fb_watch, in_fb)
		if (!watch->unneeded)
			fb_buffer_collect(watch->buffer);
	if (fb->client)
		fb->client->draw(fb);
	fb_merge_tail(fb);
	return fb_flush(fb);
}

static bool any_mapped(const struct fb *fb, bool unneeded)
{
	list_for_each(watch, &fb->watches, struct fb_watch, in_fb)
		if (watch->buffer->mapped && watch->unneeded == unneeded)
			return true;
	return false;
}

void fb_tick(void *context)
{
	struct fb *fb = context;

	fb_lock(fb);
	if (fb->resized)
		fb_follow_resize(fb);
	fb_refresh(fb); /* a failure keeps its damage, so the next fsync hears of it */
	if (any_mapped(fb, false))
		port_timer_set(fb->timer, fb_next_refresh_ns());
	fb_unlock(fb);
}

int fb_sync(struct fb *fb)
{
	uint64_t flushes;
	int error;

	fb_lock(fb);
	flushes = fb->stats.flushes;
	error = fb_refresh(fb);
	/* Stores that nobody watched may still be on their way to the card. */
	if (!error && fb->stats.flushes == flushes && any_mapped(fb, true))
		error = count_flush(fb, fb->dev->ops->flush_buffer(fb->dev), 0);
	fb_unlock(fb);
	return error;
}

int fb_wait_vsync(struct fb *fb)
{
	struct fb_dev *dev = fb->dev;
	uint64_t refresh_ns = fb_next_refresh_ns();
	int error;

	fb_lock(fb);
	error = fb_refresh(fb);
	if (!error && dev->ops->wait_vsync)
		error = fb_result(dev->ops->wait_vsync(dev));
	fb_unlock(fb);
	return error || dev->ops->wait_vsync ? error : port_sleep_until(refresh_ns);
}
