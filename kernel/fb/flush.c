/* Flushing: collects the damage to a driver's buffer and passes it to the driver. */
#include "kernel/fb/private.h"

void fb_damage(struct fb *fb, struct fb_rect area)
{
	fb_damage_add(&fb->damage,
		      fb_rect_intersect(area, fb_rect_of(fb_mode_size(fb_current(fb)))));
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

int fb_flush(struct fb *fb)
{
	struct fb_dev *dev = fb->dev;
	struct fb_damage damage;
	int error = 0;

	if (!fb->damage.count)
		return 0;
	damage = fb->damage; /* more damage may be added while the driver sleeps */
	fb->damage.count = 0;
	if (!dev->ops->flush_rect)
		error = count_flush(fb, dev->ops->flush_buffer(dev), fb_current(fb)->buffer_size);
	for (size_t i = 0; dev->ops->flush_rect && i < damage.count && !error; i++)
		error = count_flush(fb, dev->ops->flush_rect(dev, damage.bands[i]),
				    rect_bytes(fb_current(fb), damage.bands[i]));
	if (error)
		fb_damage_merge(&fb->damage, &damage);
	fb->stats.updates++;
	return error;
}

int fb_drain(struct fb *fb)
{
	return count_flush(fb, fb->dev->ops->flush_buffer(fb->dev), 0);
}
