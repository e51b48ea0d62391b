/* What the display's files need of each other. The caller holds the lock. */
#pragma once

#include "kernel/display/display.h"

#define SOURCE_LIMIT (2 * DISPLAY_LAYER_LIMIT) /* a picture that wraps is two */
#define BUFFER_LIMIT (PART_COUNT + DISPLAY_LAYER_LIMIT * DISPLAY_PLANE_LIMIT)

/* A layer, ready to be read. */
struct source {
	struct pixel_image image;
	struct display_buffer *buffers[PIXEL_MAX_PLANES]; /* that each plane is in */
	struct fb_rect crop, place;
	struct pixel_blend blend;
	struct pixel_yuv_matrix yuv_matrix;
	void *scaler_memory; /* NULL unless it is scaled */
	struct pixel_scaler scaler;
};

/* Needed only while a layer or colour operation is on. */
struct scratch {
	uint32_t below[FB_SIZE_LIMIT], above[FB_SIZE_LIMIT];
	struct pixel_gamma gamma;
	uint8_t scaler_memory[];
};

/*
 * The setup that is being shown, as the compositor needs it. Positions are on the screen, before
 * rotation. Whoever finds stores to a shared buffer adds damage, without this display's lock.
 */
struct scene {
	const struct display_setup *setup;
	struct pixel_image frame;
	struct source sources[SOURCE_LIMIT];
	size_t source_count;
	struct display_buffer *buffers[BUFFER_LIMIT]; /* all that it shows, each once */
	size_t buffer_count;

	struct fb_damage damage; /* not yet drawn */
	bool border_damaged;	 /* the part of the mode that is not the screen */

	/* The compositor's, here to keep them off the stack. */
	struct fb_damage drawing;
	struct pixel_image row;
	uint32_t spare[PIXEL_SPARE_PIXELS];
};

/* A rectangle that is wholly inside or outside every source. */
struct cell {
	struct fb_rect area;
	uint32_t sources; /* BIT() of each that shows in it; only the lowest may be opaque */
};

/* Start with `rest` the area to go through, and `band` zero. */
struct cell_walk {
	struct fb_rect rest, band;
};

extern struct list displays;

/* state.c */
void display_release_layers(struct display_state *state);
void display_reset(struct display *display);
bool display_uses_palette(const struct pixel_format *format);
bool display_is_plain(const struct display_state *state); /* the picture alone, as it is */

/* layout.c */
bool display_mode_image(struct pixel_image *image, const struct fb_mode_info *mode, void *base);
bool display_same_pixels(const struct pixel_format *a, const struct pixel_format *b);
bool display_mode_matches(const struct fb_mode_info *mode, const struct display_picture *picture);
void display_picture_of_mode(struct display_picture *picture, const struct fb_mode_info *mode);
int display_lay_out(const struct display_picture *picture, const struct fb_mode_info *mode,
		    struct display_plan *plan);
bool display_lies_like(const struct fb_mode_info *mode, const struct display_picture *picture,
		       const struct display_plan *plan);

/* choose.c: fills in the mode and the origin for the plan's wish. */
int display_choose_mode(const struct plan_input *input, struct display_plan *plan);

/* provide.c */
int display_provide(struct display *display);
int display_fill_memory(struct display_setup *setup);
void display_free_memory(struct display_memory *memory, const struct display_memory *kept);

/* apply.c */
int display_apply(struct display *display, struct display_setup *setup);
void display_suspend(struct display *display);
void display_resume(struct display *display);

/* refresh.c */
bool display_has_tail(const struct display *display);
void display_merge_tail(struct display *display);
void display_collect(struct display *display);
void display_watch(struct display *display);
int display_refresh(struct display *display);
void display_refresh_in_time(struct display *display);
int display_sync(struct display *display, struct display_buffer *buffer);

/* scene.c */
void scene_build(struct display *display, const struct display_setup *setup);
bool scene_shows(const struct scene *scene, const struct display_buffer *buffer);
void scene_damage_bytes(struct scene *scene, const struct display_buffer *buffer, size_t offset,
			size_t bytes);

/* cell.c: false after the last. */
bool scene_next_cell(const struct scene *scene, struct cell_walk *walk, struct cell *cell);

/* compose.c: draws the damage. -EINTR, with the damage kept, if the caller is being killed. */
int display_draw(struct display *display);

static inline bool display_is_opaque(const struct pixel_blend *blend)
{
	return !blend->pixel_alpha && !blend->keyed && blend->alpha == UINT8_MAX;
}

static inline bool display_is_sideways(enum pixel_rotation rotation)
{
	return rotation == PIXEL_CLOCKWISE || rotation == PIXEL_COUNTER_CLOCKWISE;
}

/* What a layer needs to be scaled; 0 if it is not. */
static inline size_t display_scaler_bytes(const struct display_layer *layer)
{
	if (!layer->enabled || !layer->planes[0].buffer ||
	    (layer->crop.width == layer->place.width && layer->crop.height == layer->place.height))
		return 0;
	return ROUND_UP(pixel_scaler_bytes(FB_SIZE_LIMIT, FB_SIZE_LIMIT), sizeof(uint64_t));
}

static inline bool display_picture_is_new(const struct display *display)
{
	return display->draft->state.pictures != display->current->state.pictures;
}
