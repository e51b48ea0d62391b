/* Damage tracking: keeps the changed parts of an image as a short list of bands. */
#include "kernel/fb/damage.h"
#include "kernel/fb/port.h"

static uint32_t right(struct fb_rect area)
{
	return area.x + area.width;
}

static uint32_t bottom(struct fb_rect area)
{
	return area.y + area.height;
}

struct fb_rect fb_rect_intersect(struct fb_rect a, struct fb_rect b)
{
	uint32_t x = MAX(a.x, b.x), x_end = MIN(right(a), right(b));
	uint32_t y = MAX(a.y, b.y), y_end = MIN(bottom(a), bottom(b));

	if (x >= x_end || y >= y_end)
		return (struct fb_rect){ 0 };
	return (struct fb_rect){ x, y, x_end - x, y_end - y };
}

static struct fb_rect bounding_box(struct fb_rect a, struct fb_rect b)
{
	uint32_t x = MIN(a.x, b.x), y = MIN(a.y, b.y);

	return (struct fb_rect){ x, y, MAX(right(a), right(b)) - x, MAX(bottom(a), bottom(b)) - y };
}

/* Replaces the bands from `first` to `end` - 1 with `band`. If first == end, it is inserted. */
static void replace(struct fb_damage *damage, size_t first, size_t end, struct fb_rect band)
{
	if (end < damage->count)
		memmove(&damage->bands[first + 1], &damage->bands[end],
			(damage->count - end) * sizeof(band));
	damage->bands[first] = band;
	damage->count = damage->count + 1 - (end - first);
}

static uint32_t gap_below(const struct fb_damage *damage, size_t i)
{
	return damage->bands[i + 1].y - bottom(damage->bands[i]);
}

static void merge_closest(struct fb_damage *damage)
{
	size_t best = 0;

	for (size_t i = 1; i + 1 < damage->count; i++)
		if (gap_below(damage, i) < gap_below(damage, best))
			best = i;
	replace(damage, best, best + 2, bounding_box(damage->bands[best], damage->bands[best + 1]));
}

void fb_damage_add(struct fb_damage *damage, struct fb_rect area)
{
	size_t first = 0, end;

	if (fb_rect_empty(area))
		return;
	while (first < damage->count && bottom(damage->bands[first]) < area.y)
		first++;
	for (end = first; end < damage->count && damage->bands[end].y <= bottom(area); end++)
		area = bounding_box(area, damage->bands[end]);
	replace(damage, first, end, area);
	if (damage->count > FB_DAMAGE_BANDS)
		merge_closest(damage);
}

void fb_damage_merge(struct fb_damage *damage, const struct fb_damage *more)
{
	for (size_t i = 0; i < more->count; i++)
		fb_damage_add(damage, more->bands[i]);
}
