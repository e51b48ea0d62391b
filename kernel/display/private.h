/* What the display's files need of each other. The caller holds the lock. */
#pragma once

#include "kernel/display/display.h"

#define SOURCE_LIMIT (DISPLAY_LAYERS + 1) /* a picture that wraps is two */
#define WATCH_LIMIT (1 + AICFB_PLANE_NUM + AICFB_WINDOW_NUM)

/* A layer, ready to be read. */
struct source {
	struct pixel_image image;
	struct fb_buffer *buffers[PIXEL_MAX_PLANES]; /* that each plane is in */
	struct fb_rect crop, place;
	struct pixel_blend blend;
};

/* Needed only while a layer or colour operation is on. */
struct scratch {
	uint32_t below[FB_SIZE_LIMIT], above[FB_SIZE_LIMIT];
	struct pixel_gamma gamma;
	struct pixel_matrix matrix;
	uint32_t scaler[];
};

/*
 * The state as the compositor needs it. Positions are on the program's screen, before rotation.
 * Whoever finds stores to a shared buffer adds damage, without this display's lock.
 */
struct scene {
	struct pixel_image output; /* the driver's buffer */
	struct source sources[SOURCE_LIMIT];
	size_t source_count;
	struct pixel_yuv_matrix video_matrix;
	struct fb_watch watches[WATCH_LIMIT];
	struct fb_damage damage;
	struct scratch *scratch;
};

/* A rectangle that is wholly inside or outside every source. */
struct cell {
	struct fb_rect area;
	const struct source *below; /* opaque; NULL for black */
	const struct source *above; /* to be blended; may be NULL */
};

/* Start with `rest` the area to go through, and `band` zero. */
struct cell_walk {
	struct fb_rect rest, band;
};

/* cell.c: false after the last. */
bool scene_next_cell(const struct scene *scene, struct cell_walk *walk, struct cell *cell);

/* state.c */
void display_reset_layers(struct display_state *state);
void display_reset_colour(struct display_state *state);
void display_release_layers(struct display_state *state);
bool display_uses_palette(const struct pixel_format *format);
struct pixel_blend display_window_blend(const struct display_state *state, size_t index);
bool display_is_plain(const struct display_state *state); /* the picture alone, as it is */

/* layout.c */
bool display_mode_image(struct pixel_image *image, const struct fb_mode_info *mode, void *base);
void display_picture_image(struct pixel_image *image, const struct display_picture *picture,
			   void *base);
bool display_same_pixels(const struct pixel_format *a, const struct pixel_format *b);
bool display_mode_matches(const struct fb_mode_info *mode, const struct display_picture *picture);
void display_picture_of_mode(struct display_picture *picture, const struct fb_mode_info *mode);
int display_lay_out(struct display_picture *picture, const struct fb_mode_info *mode);

/* choose.c */
bool display_wants_own_format(const struct display *display, const struct display_state *state);
int display_choose_mode(struct display *display, struct display_state *state);

/* scanout.c */
int display_to_shadow(struct display *display);
int display_show(struct display *display);
int display_expose(struct fb *fb);

/* scene.c */
void scene_build(struct display *display);
void scene_stop(struct scene *scene);
void scene_damage_all(struct display *display);

/* compose.c */
void display_draw(struct fb *fb);

static inline void display_tell(struct display *display, enum display_event event)
{
	if (display->listener)
		display->listener(display->listener_context, event);
}

static inline bool display_is_opaque(const struct pixel_blend *blend)
{
	return !blend->pixel_alpha && !blend->keyed && blend->alpha == UINT8_MAX;
}
