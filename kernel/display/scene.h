/*
 * The compositor's view of a state. A scene lists the visible planes as sources, with pointers to
 * their pixels, and collects the damage that has yet to be drawn. Positions are on the output,
 * before its rotation.
 */
#pragma once

#include "kernel/display/client.h"
#include "kernel/display/config.h"

#define SOURCE_LIMIT (2 * DISPLAY_PLANE_LIMIT) /* a plane that wraps makes two sources */
#define SCENE_BUFFER_LIMIT (2 + DISPLAY_PLANE_LIMIT * DISPLAY_FORMAT_PLANE_LIMIT)

struct source {
	size_t plane; /* its index in the state */
	struct pixel_image image;
	const struct display_framebuffer *framebuffer;
	bool manual_refresh;

	struct fb_rect crop;
	struct fb_size scaled_size; /* of the crop, before it is rotated */
	struct display_rect destination;
	struct fb_rect visible; /* the part of the destination that is on the output */

	/* Any rotation and reflection comes to this: the axes are mirrored and then swapped. */
	bool mirrors_x, mirrors_y, transposed;

	struct pixel_blend blend;
	struct pixel_yuv_matrix yuv_matrix;
	void *scaler_memory; /* NULL unless it is scaled */
	struct pixel_scaler scaler;
	uint32_t *band;		  /* a few rows of a transposed source, ready to be blended */
	struct fb_rect band_area; /* where those are on the output */
};

/* The compositor's working memory. A state that is one plain plane needs none. */
struct scratch {
	size_t bytes;
	bool gamma_ready;
	struct pixel_gamma gamma;
	uint32_t below[FB_SIZE_LIMIT], above[FB_SIZE_LIMIT];
	uint8_t for_sources[];
};

struct scene_buffer {
	struct display_buffer *buffer;
	bool manual_refresh; /* on every plane that shows it */
};

struct scene {
	const struct checked_state *checked;
	struct pixel_image target; /* the scanout buffer */
	struct source sources[SOURCE_LIMIT];
	size_t source_count;
	struct scene_buffer buffers[SCENE_BUFFER_LIMIT]; /* all of the client's, each once */
	size_t buffer_count;

	/* Damage is added without the lock, because another display may find it. */
	struct fb_damage damage;
	bool border_damaged; /* the border is the part of the mode around the output */
	bool copy_is_stale;  /* a plane was written after the scanout buffer was saved */

	/* These are here to keep them off the compositor's stack. */
	struct fb_damage drawing;
	struct pixel_image row;
	uint32_t spare[PIXEL_SPARE_PIXELS];
};

/* A cell is a rectangle that no source's edge crosses. */
struct cell {
	struct fb_rect area;
	uint32_t sources; /* a bit for each one that shows in it; only the lowest can be opaque */
};

/* To go through the cells of an area, start with that as `rest` and with `band` zero. */
struct cell_walk {
	struct fb_rect rest, band;
};

/* scene.c */

/* Call it after any change to the client's state or to where its buffers are. */
void scene_build(struct display_client *client, const struct checked_state *checked);

/* Returns the buffer's index in `buffers`, or buffer_count if it is not there. */
static inline size_t scene_find_buffer(const struct scene *scene,
				       const struct display_buffer *buffer)
{
	size_t index = 0;

	while (index < scene->buffer_count && scene->buffers[index].buffer != buffer)
		index++;
	return index;
}

static inline bool scene_has_buffer(const struct scene *scene, const struct display_buffer *buffer)
{
	return scene_find_buffer(scene, buffer) < scene->buffer_count;
}

/* source.c */

/* How much of the scratch memory a plane's source needs. */
size_t source_scratch_bytes(const struct display_plane *plane, struct fb_size output_size);
void source_init(struct source *source, const struct display_plane *plane,
		 struct fb_size output_size, uint8_t *scratch);

/* The part of the output that depends on this part of the framebuffer. */
struct fb_rect source_area_on_output(const struct source *source, struct fb_rect area);

/* If the source is only rotated, gives the part of its image for `area`, and the rotation. */
bool source_is_only_rotated(const struct source *source, struct fb_rect area,
			    struct fb_rect *image_area, enum pixel_rotation *rotation);

/* Call it before reading the rows of a cell. */
void source_start_cell(struct source *source, struct fb_rect cell);

/* Returns one row of the cell. It is in `colours`, unless it could be left where it was. */
const uint32_t *source_read_row(struct source *source, struct fb_rect cell, uint32_t y,
				uint32_t *colours);

/* cell.c: returns false after the last cell. */
bool scene_next_cell(const struct scene *scene, struct cell_walk *walk, struct cell *cell);

/* damage.c */

void scene_damage_all(struct scene *scene);

/* Call it when a saved copy of the scanout buffer has been put back. */
void scene_damage_restored(struct scene *scene);

void scene_damage_bytes(struct scene *scene, const struct display_buffer *buffer, size_t offset,
			size_t bytes, bool through_mapping);

/* Adds what differs between the scene's state and `previous`. `commit` may be NULL. */
void scene_damage_changes(struct scene *scene, const struct checked_state *previous,
			  const struct display_commit *commit);

/* compose.c: draws the damage. Returns -EINTR, and keeps it, if the caller is being killed. */
int display_compose(struct display_client *client);

static inline bool blend_is_opaque(const struct pixel_blend *blend)
{
	return !blend->pixel_alpha && !blend->keyed && blend->alpha == UINT8_MAX;
}

static inline bool rotation_is_sideways(enum pixel_rotation rotation)
{
	return rotation == PIXEL_CLOCKWISE || rotation == PIXEL_COUNTER_CLOCKWISE;
}

/* Where the byte at `offset` is for planes. The buffer need not have memory. */
static inline uint8_t *buffer_shown_at(const struct display_buffer *buffer, size_t offset)
{
	return (uint8_t *)((uintptr_t)buffer->memory + buffer->storage.latch_offset + offset);
}
