/* Cuts a part of the output into cells along the planes' edges, and finds what shows in each. */
#include "kernel/display/private.h"

/* Shortens the span at `at` so that neither end of the span at `start` lies inside it. */
static void cut(uint32_t at, uint32_t *length, uint32_t start, uint32_t extent)
{
	uint32_t edge = start > at ? start : start + extent;

	if (edge > at)
		*length = MIN(*length, edge - at);
}

/* Returns the leftmost cell of a band, which is a run of rows that no plane starts or ends in. */
static struct cell first_cell(const struct scene *scene, struct fb_rect band)
{
	struct cell cell = { .area = band };

	for (size_t i = 0; i < scene->source_count; i++) {
		const struct source *source = &scene->sources[i];
		struct fb_rect overlap = fb_rect_intersect(source->visible, band);

		if (fb_rect_empty(overlap))
			continue;
		cut(band.x, &cell.area.width, overlap.x, overlap.width);
		if (overlap.x != band.x)
			continue;
		if (blend_is_opaque(&source->blend))
			cell.sources = 0;
		cell.sources |= 1U << i;
	}
	return cell;
}

bool scene_next_cell(const struct scene *scene, struct cell_walk *walk, struct cell *cell)
{
	struct fb_rect *band = &walk->band;

	if (!band->width) {
		if (fb_rect_empty(walk->rest))
			return false;
		*band = walk->rest;
		for (size_t i = 0; i < scene->source_count; i++)
			cut(band->y, &band->height, scene->sources[i].visible.y,
			    scene->sources[i].visible.height);
		walk->rest.y += band->height;
		walk->rest.height -= band->height;
	}
	*cell = first_cell(scene, *band);
	band->x += cell->area.width;
	band->width -= cell->area.width;
	return true;
}
