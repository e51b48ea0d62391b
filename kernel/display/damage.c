/* Works out which part of the output a write to a buffer, or a change of state, affects. */
#include "kernel/display/private.h"

void scene_damage_all(struct scene *scene)
{
	fb_damage_add(&scene->damage, FB_EVERYWHERE);
	scene->border_damaged = true;
}

/* Redrawing covers what a program drew on the scanout buffer, so it is only done if need be. */
void scene_damage_restored(struct scene *scene)
{
	scene->damage.count = 0;
	scene->border_damaged = false;
	if (scene->copy_is_stale)
		scene_damage_all(scene);
}

/* Adds the damage for a part of a source's framebuffer, except where an opaque plane hides it. */
static void damage_source(struct scene *scene, size_t index, struct fb_rect area)
{
	struct cell_walk walk = { .rest = source_area_on_output(&scene->sources[index], area) };
	struct cell cell;

	if (index + 1 == scene->source_count) {
		fb_damage_add(&scene->damage, walk.rest);
		return;
	}
	while (scene_next_cell(scene, &walk, &cell))
		if (cell.sources & BIT(index))
			fb_damage_add(&scene->damage, cell.area);
}

void scene_damage_bytes(struct scene *scene, const struct display_buffer *buffer, size_t offset,
			size_t bytes, bool through_mapping)
{
	scene->copy_is_stale = true;
	for (size_t i = 0; i < scene->source_count; i++) {
		const struct source *source = &scene->sources[i];
		const struct pixel_image *image = &source->image;
		bool bit_planes = image->format.layout == PIXEL_PLANES;
		uint32_t first, end;

		if (through_mapping && source->manual_refresh)
			continue;
		for (unsigned int j = 0; j < PIXEL_MAX_PLANES && image->planes[j].pitch_bytes; j++)
			if (source->framebuffer->planes[bit_planes ? 0 : j].buffer == buffer &&
			    pixel_rows_touched(image, j, buffer_shown_at(buffer, offset), bytes,
					       &first, &end))
				damage_source(
					scene, i,
					(struct fb_rect){ 0, first, image->width, end - first });
	}
}

#define DIFFER(a, b, field) (memcmp(&(a)->field, &(b)->field, sizeof((a)->field)) != 0)

static bool same_blend(const struct pixel_blend *a, const struct pixel_blend *b)
{
	return a->pixel_alpha == b->pixel_alpha && a->alpha == b->alpha &&
	       a->premultiplied == b->premultiplied && a->keyed == b->keyed && a->key == b->key;
}

/* Whether two enabled planes would show the same framebuffer contents in the same way. */
static bool same_properties(const struct display_plane *a, const struct display_plane *b)
{
	return !DIFFER(a, b, source) && !DIFFER(a, b, destination) && a->rotation == b->rotation &&
	       a->reflect_x == b->reflect_x && a->reflect_y == b->reflect_y &&
	       same_blend(&a->blend, &b->blend) && a->has_adjustment == b->has_adjustment &&
	       !DIFFER(a, b, adjustment) && a->auto_refresh == b->auto_refresh;
}

static bool has_damage(const struct display_commit *commit, size_t plane)
{
	for (size_t i = 0; commit && i < commit->damage_count; i++)
		if (commit->damage[i].plane == plane)
			return true;
	return false;
}

static bool must_redraw_plane(const struct display_plane *old, const struct display_plane *new,
			      bool damage_given)
{
	if (!old->enabled || !new->enabled)
		return old->enabled || new->enabled;
	if (!same_properties(old, new))
		return true;
	if (damage_given)
		return !pixel_format_equal(&old->framebuffer.format, &new->framebuffer.format);
	return !display_framebuffer_equal(&old->framebuffer, &new->framebuffer);
}

static bool uses_palette(const struct scene *scene)
{
	for (size_t i = 0; i < scene->source_count; i++)
		if (scene->sources[i].image.palette)
			return true;
	return false;
}

static bool same_colour(const struct display_colour *a, const struct display_colour *b)
{
	return a->has_matrix == b->has_matrix && !(a->has_matrix && DIFFER(a, b, matrix)) &&
	       a->has_gamma == b->has_gamma && !(a->has_gamma && DIFFER(a, b, gamma));
}

/* Whether the border changes too. Its black may be an entry of the palette. */
static bool must_redraw_all(const struct scene *scene, const struct checked_state *old)
{
	const struct checked_state *new = scene->checked;
	const struct display_output *old_output = &old->state.output, *output = &new->state.output;

	return (old->config.keeps_scanout && !output->keeps_scanout) ||
	       !fb_size_equal(old_output->size, output->size) ||
	       old_output->rotation != output->rotation ||
	       (old_output->manual_refresh && !output->manual_refresh) ||
	       old->config.shares_palette != new->config.shares_palette ||
	       (uses_palette(scene) && DIFFER(old_output, output, palette));
}

static void damage_differences(struct scene *scene, const struct checked_state *previous,
			       const struct display_commit *commit)
{
	const struct display_state *old = &previous->state, *new = &scene->checked->state;

	if (must_redraw_all(scene, previous)) {
		scene_damage_all(scene);
		return;
	}
	for (size_t i = 0; i < DISPLAY_PLANE_LIMIT; i++) {
		if (must_redraw_plane(&old->planes[i], &new->planes[i], has_damage(commit, i))) {
			fb_damage_add(&scene->damage, display_plane_area(old, i));
			fb_damage_add(&scene->damage, display_plane_area(new, i));
		}
	}
}

void scene_damage_changes(struct scene *scene, const struct checked_state *previous,
			  const struct display_commit *commit)
{
	const struct checked_state *checked = scene->checked;

	if (!same_colour(&previous->state.output.colour, &checked->state.output.colour)) {
		fb_damage_add(&scene->damage, FB_EVERYWHERE);
		if (checked->scratch)
			checked->scratch->gamma_ready = false;
	}

	/* With a migrated buffer, a change is a pan or a palette, and kernel/fb flushes those. */
	if (config_composes(&checked->config) || checked->config.method == METHOD_ATTACHED)
		damage_differences(scene, previous, commit);
	for (size_t i = 0; commit && i < commit->damage_count; i++)
		for (size_t j = 0; j < scene->source_count; j++)
			if (scene->sources[j].plane == commit->damage[i].plane)
				damage_source(scene, j, commit->damage[i].area);
}
