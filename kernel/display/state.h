/* All that programs can ask of a display, in terms that belong to none of its interfaces. */
#pragma once

#include "kernel/display/buffer.h"
#include "kernel/fb/fb.h"
#include "kernel/pixel/compose.h"

#define DISPLAY_LAYER_LIMIT 8
#define DISPLAY_PLANE_LIMIT 3
#define DISPLAY_PICTURE_LAYER 1 /* shows the picture at first, with room for one layer below */

/* What /dev/fbN holds. Its planes follow each other. Its visible part is the screen. */
struct display_picture {
	struct pixel_format format;
	struct fb_size size, virtual_size;
	uint32_t pitch_bytes; /* of the first plane; 0 leaves it to the plan */
	bool text;	      /* its pixels are a text mode's cells */
	bool fixed; /* it is a panel's: nothing is to make it grow, or follow the host's window */
	bool manual_refresh; /* stores through a mapping show only when it is synced */
};

struct display_plane {
	struct display_buffer *buffer; /* the state has a reference */
	size_t offset;
	uint32_t pitch_bytes;
};

/* A layer with no buffer shows the picture as it is panned, and has no format, size or crop. */
struct display_layer {
	bool enabled;
	struct pixel_format format;
	struct fb_size size;
	struct display_plane planes[DISPLAY_PLANE_LIMIT]; /* each fits its buffer */
	struct fb_rect crop;				  /* inside `size` */
	struct fb_rect place; /* of the scaled crop; may reach past the screen's far edges */
	struct pixel_blend blend;
	bool has_adjustment; /* counts only for YUV, and not for the picture */
	struct pixel_adjustment adjustment;
};

/* What is done to the screen once the layers are blended. */
struct display_colour {
	bool has_matrix, has_gamma;
	struct pixel_matrix matrix;
	uint8_t gamma[3][PIXEL_GAMMA_POINTS];
};

/* What a program has done with the frame since a pan or a new picture last covered it. */
enum display_frame_use {
	FRAME_UNUSED,
	FRAME_READ, /* lasts until the next request */
	FRAME_DRAWN,
};

struct display_state {
	struct display_picture picture;
	bool has_mode; /* the picture describes this mode, which was asked for by name */
	struct fb_mode mode;
	enum pixel_rotation rotation;
	uint32_t pan_x, pan_y;
	bool wrap;	      /* rows past the last virtual one come round to the first */
	uint32_t blank_level; /* any but 0 is black */
	uint32_t palette[PIXEL_PALETTE_SIZE];
	struct display_layer layers[DISPLAY_LAYER_LIMIT]; /* bottom to top, over black */
	struct display_colour colour;
	enum display_frame_use frame_use;

	/* Counts of events, by which an interface can tell that what it noted is out of date. */
	uint64_t pictures;  /* new ones, each cleared and alone on the screen */
	uint64_t uncovered; /* layers and colour were reset from outside */
	uint64_t modes;	    /* a mode was asked for by name */
};

/* Where a layer lies on the screen, clipped. Empty if it is off. */
struct fb_rect display_layer_area(const struct display_state *state, size_t index);
